use super::*;
use core::f64::consts::TAU;

fn transposes<V: Vector>() {
    let mut rows = [V::zero(); 16];
    for (row, vector) in rows.iter_mut().enumerate() {
        for (lane, value) in vector.lanes_mut().iter_mut().enumerate() {
            *value = Real::from_f64((100 * row + lane) as f64);
        }
    }
    transpose(&mut rows);
    for (row, vector) in rows[..V::LANES].iter().enumerate() {
        for (lane, value) in vector.lanes().iter().enumerate() {
            assert_eq!(value.to_f64(), (100 * lane + row) as f64);
        }
    }
}

#[test]
fn transpose_swaps_rows_and_lanes() {
    for isa in Isa::available() {
        dispatch!(isa, S => {
            assert_eq!(isa.lanes::<f32>(), F32s::<S>::LANES);
            transposes::<F32s<S>>();
            transposes::<F64s<S>>();
        });
    }
}

#[test]
fn gather_reads_the_table_and_clamps() {
    let table = [5.0, 6.0, 7.0, 8.0, 9.0];
    for isa in Isa::available() {
        dispatch!(isa, S => {
            let values = F32s::<S>::gather(&table, U32s::lane_numbers() + U32s::splat(2));
            for (lane, &value) in values.lanes().iter().enumerate() {
                assert_eq!(value, table[(lane + 2).min(4)]);
            }
            let long: [f32; 48] = core::array::from_fn(|index| index as f32);
            let shares = F32s::<S>::load(&core::array::from_fn::<_, 16, _>(|lane| lane as f32 / 16.0));
            let fours = Fours::new(&long, U32s::lane_numbers() * U32s::splat(3), 8).blend(shares);
            for (offset, four) in fours.iter().enumerate() {
                for (lane, &value) in four.lanes().iter().enumerate() {
                    assert_eq!(value, long[(3 * lane).min(36) + offset] + 0.5 * lane as f32);
                }
            }
        });
    }
}

#[test]
fn elementary_functions_match_the_standard_library() {
    for isa in Isa::available() {
        for step in -3000..3000 {
            let turns = step as f32 * 0.00137;
            let positive = (4.0 * turns).exp();
            let [sine, cosine, ln] = dispatch!(isa, S => {
                let (sine, cosine) = F32s::<S>::splat(turns).sin_cos_turns();
                [sine.lanes()[0], cosine.lanes()[0], F32s::<S>::splat(positive).ln().lanes()[0]]
            })
            .map(f64::from);
            assert!((sine - (TAU * f64::from(turns)).sin()).abs() < 2e-6);
            assert!((cosine - (TAU * f64::from(turns)).cos()).abs() < 2e-6);
            assert!((ln - f64::from(positive).ln()).abs() < 3e-7 * ln.abs().max(1e-3));
        }
    }
}

/// Otherwise every loop over `Isa::available()` could pass there on the scalar path alone.
#[cfg(target_arch = "aarch64")]
#[test]
fn neon_is_the_default_on_aarch64() {
    assert_eq!(Isa::default(), Isa::Neon);
    assert_eq!(dispatch!(Isa::default(), S => F32s::<S>::LANES), 4);
}
