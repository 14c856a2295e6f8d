//! Saves and restores an engine's whole state.
//!
//! The payload of version 1, little-endian, in order:
//!
//! | Type | Contents |
//! |---|---|
//! | f64 × 8 | members, cutoff, layers, ocean rows, wind rows, box side, origin x and y |
//! | f64, u64 × 2 | the time; the ids issued; the members replaced |
//! | f64 × 11 | the adaptation |
//! | rows | the random streams (u32), the present ocean and the wind (f32) |
//! | u64, then for each | remembered oceans: id (u64), rows |
//! | u64, then for each | floes: id, source (u64); stage, doubted (u32); time seen, anchor, area, centroid, gyration, thickness (f64); 12 points (f32 × 3); 10 rows |
//!
//! A row has one value for each member. An id modulo 2²⁰ is its slot; the slots of remembered
//! floes count down from 2²⁰ − 1, so that either capacity may grow between runs.

use super::adapt::Adapter;
use super::config::MAX_TIME_S;
use super::ensemble::{Shape, row};
use super::register::{Slot, slot_of, stage};
use super::{Config, Engine};
use crate::error::{Error, ErrorKind};
use crate::floe::{POINTS, Plate};
use crate::numerics::checkpoint::{Kind, Reader, Value, Writer, refusal};

const KIND: Kind = Kind { tag: *b"ENGN", version: 1 };
/// No value of a sound state comes near this.
const LARGEST_VALUE: f64 = 1e18;

/// What must be the same in the engine that saves and the one that restores.
fn structure(config: &Config, shape: &Shape) -> [(&'static str, f64); 8] {
    [
        ("the checkpoint's members", config.members as f64),
        ("the checkpoint's cutoff", config.modes().cutoff().into()),
        ("the checkpoint's number of layers", shape.layers as f64),
        ("the checkpoint's size of ocean state", shape.ocean_rows as f64),
        ("the checkpoint's size of wind state", shape.wind_rows as f64),
        ("the checkpoint's box_m", config.box_m),
        ("the checkpoint's origin_m along x", config.origin_m[0]),
        ("the checkpoint's origin_m along y", config.origin_m[1]),
    ]
}

fn put_rows<T: Value>(writer: &mut Writer<'_>, shape: &Shape, rows: &[T]) {
    rows.chunks_exact(shape.stride).for_each(|row| writer.put_slice(&row[..shape.members]));
}

/// Reads twice: first to check, then to write.
struct Pass<'b> {
    reader: Reader<'b>,
    writes: bool,
    shape: Shape,
}

impl Pass<'_> {
    fn numbers<T: Value + Default + Into<f64>, const N: usize>(&mut self) -> Result<[T; N], Error> {
        let mut numbers = [T::default(); N];
        self.reader.get_slice(&mut numbers)?;
        check_sound(numbers.into_iter())?;
        Ok(numbers)
    }

    fn rows<T: Value + Default + Into<f64>>(&mut self, rows: &mut [T]) -> Result<(), Error> {
        for row in rows.chunks_exact_mut(self.shape.stride) {
            if self.writes {
                row.fill(T::default());
                self.reader.get_slice(&mut row[..self.shape.members])?;
            } else {
                check_sound(self.reader.values::<T>(self.shape.members)?)?;
            }
        }
        Ok(())
    }

    fn slot(&mut self) -> Result<Slot, Error> {
        let (id, source) = (self.reader.get()?, self.reader.get()?);
        let [stage, doubted] = self.numbers()?;
        let [seen_s, x, y, angle, area_m2, centroid_x, centroid_y, gyration_m, thickness_m] =
            self.numbers()?;
        let mut points = [[0.0; 3]; POINTS];
        for point in &mut points {
            *point = self.numbers()?;
        }
        let plate = Plate {
            area_m2,
            centroid_m: [centroid_x, centroid_y],
            gyration_m,
            thickness_m,
            points,
        };
        if !(stage::UNSEEN..=stage::REMEMBERED).contains(&stage) || thickness_m < 0.01 {
            return Err(refusal("holds an impossible floe"));
        }
        Ok(Slot { plate, anchor: [x, y, angle], seen_s, id, source, stage, doubted })
    }
}

fn check_sound<T: Into<f64>>(mut values: impl Iterator<Item = T>) -> Result<(), Error> {
    if values.all(|value| value.into().abs() < LARGEST_VALUE) {
        return Ok(());
    }
    Err(refusal("holds a value that is not finite or far too large"))
}

impl Engine<'_> {
    fn write(&self, writer: &mut Writer<'_>) {
        let (shape, ensemble, register) = (&self.shape, &self.ensemble, &self.register);
        structure(&self.config, shape).into_iter().for_each(|(_, value)| writer.put(value));
        writer.put(self.time_s);
        writer.put_slice(&[register.issued, self.replaced_members]);
        writer.put_slice(&self.adapter.stored());
        let mut oceans = ensemble.oceans.chunks_exact(shape.ocean_rows * shape.stride);
        put_rows(writer, shape, ensemble.streams);
        put_rows(writer, shape, oceans.next().unwrap_or_default());
        put_rows(writer, shape, ensemble.wind);

        let remembered = register.oceans.iter().zip(oceans).filter(|(id, _)| **id != 0);
        writer.put(remembered.clone().count() as u64);
        for (&id, rows) in remembered {
            writer.put(id);
            put_rows(writer, shape, rows);
        }
        let floes =
            register.slots.iter().zip(ensemble.floes.chunks_exact(row::COUNT * shape.stride));
        let floes = floes.filter(|(slot, _)| slot.stage != stage::FREE);
        writer.put(floes.clone().count() as u64);
        for (Slot { plate, anchor, seen_s, id, source, stage, doubted }, rows) in floes {
            writer.put_slice(&[*id, *source]);
            writer.put_slice(&[*stage, *doubted]);
            writer.put(*seen_s);
            writer.put_slice(anchor);
            writer.put(plate.area_m2);
            writer.put_slice(&plate.centroid_m);
            writer.put_slice(&[plate.gyration_m, plate.thickness_m]);
            writer.put_slice(plate.points.as_flattened());
            put_rows(writer, shape, rows);
        }
    }

    fn read(&mut self, mut pass: Pass<'_>) -> Result<(), Error> {
        for (name, expected) in structure(&self.config, &self.shape) {
            let stored: f64 = pass.reader.get()?;
            if stored != expected {
                let error = Error::new(ErrorKind::BadFormat, name, "this engine has");
                return Err(error.value(stored).limit(expected));
            }
        }
        let [time_s]: [f64; 1] = pass.numbers()?;
        let (issued, replaced): (u64, u64) = (pass.reader.get()?, pass.reader.get()?);
        let adapter = Adapter::restored(pass.numbers()?);
        if time_s.abs() > MAX_TIME_S || issued.max(replaced) > 1 << 62 {
            return Err(refusal("holds an impossible time or count"));
        }
        if pass.writes {
            self.register.clear();
            (self.time_s, self.register.issued) = (time_s, issued);
            (self.replaced_members, self.adapter) = (replaced, adapter);
        }
        let (ocean, floe) =
            (self.shape.ocean_rows * self.shape.stride, row::COUNT * self.shape.stride);
        pass.rows(self.ensemble.streams)?;
        pass.rows(&mut self.ensemble.oceans[..ocean])?;
        pass.rows(self.ensemble.wind)?;

        let too_few = |capacity, size: usize| {
            Error::new(ErrorKind::Full, capacity, "the checkpoint needs more").value(size as f64)
        };
        for _ in 0..pass.reader.get::<u64>()? {
            let id: u64 = pass.reader.get()?;
            let held = self.register.oceans.get_mut(slot_of(id));
            let held = held.ok_or(too_few("max_remembered_oceans", self.shape.past_oceans))?;
            pass.rows(&mut self.ensemble.oceans[(1 + slot_of(id)) * ocean..][..ocean])?;
            if pass.writes {
                *held = id;
            }
        }
        for _ in 0..pass.reader.get::<u64>()? {
            let slot = pass.slot()?;
            let (capacity, slots) = self.register.slots_for(slot.stage == stage::REMEMBERED);
            let index = self.register.index_of(slot.id).filter(|index| slots.contains(index));
            let index = index.ok_or(too_few(capacity, slots.len()))?;
            pass.rows(&mut self.ensemble.floes[index * floe..][..floe])?;
            if pass.writes {
                self.register.slots[index] = slot;
            }
        }
        pass.reader.finish()
    }

    /// The size of a checkpoint of the present state. It grows with the floes and oceans held.
    pub fn checkpoint_bytes(&self) -> usize {
        Writer::measure(|writer| self.write(writer))
    }

    /// Writes a checkpoint at the start of `buffer`, and returns its size.
    pub fn save(&self, buffer: &mut [u8]) -> Result<usize, Error> {
        Writer::save(buffer, KIND, |writer| self.write(writer))
    }

    /// Takes on the state of a checkpoint, ids included.
    ///
    /// The members, the box and the kind of forecast must be those of the engine that saved it.
    /// Capacities may be larger, and threads, instruction set and tuning may differ. With the same
    /// settings the run goes on with the same bits as if it had never stopped. An engine that is
    /// made only to be restored needs no [`Config::qg_spin_up_s`].
    pub fn restore(&mut self, checkpoint: &[u8]) -> Result<(), Error> {
        let (reader, shape) = (Reader::open(checkpoint, KIND)?, self.shape);
        self.read(Pass { reader: reader.clone(), writes: false, shape })?;
        self.read(Pass { reader, writes: true, shape })
    }
}
