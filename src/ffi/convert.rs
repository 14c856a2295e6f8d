//! Converts settings between their Rust and C forms.

use super::status::{Checked, Failure, NILAS_OUT_OF_RANGE};
use crate::error::check;

/// A Rust value that C holds as a `C`. `from_c` checks only what the Rust type cannot hold.
pub(super) trait Convert: Sized {
    type C;
    fn to_c(self) -> Self::C;
    fn from_c(name: &'static str, value: Self::C) -> Checked<Self>;
}

/// Converts field by field. Each side must name every field, so neither can gain one unnoticed.
///
/// Fields after `only in C` get the value given, and are not read.
macro_rules! mirror {
    (
        $rust:ident <=> $c:ident { $($field:ident),* $(,)? }
        $(only in C { $($extra:ident: $value:expr),* $(,)? })?
    ) => {
        impl $crate::ffi::convert::Convert for $rust {
            type C = $c;

            fn to_c(self) -> $c {
                $c { $($field: self.$field.to_c(),)* $($($extra: $value,)*)? }
            }

            fn from_c(_: &'static str, value: $c) -> $crate::ffi::status::Checked<Self> {
                Ok(Self { $($field: Convert::from_c(stringify!($field), value.$field)?),* })
            }
        }
    };
}

/// Converts between the values of an enum and their numbers.
macro_rules! codes {
    ($rust:ty { $($code:ident => $value:path),* $(,)? }) => {
        impl $crate::ffi::convert::Convert for $rust {
            type C = i64;

            fn to_c(self) -> i64 {
                match self { $($value => $code.into()),* }
            }

            fn from_c(name: &'static str, code: i64) -> $crate::ffi::status::Checked<Self> {
                match i32::try_from(code) {
                    $(Ok($code) => Ok($value),)*
                    _ => Err($crate::ffi::convert::unknown(name, code)
                        .naming(concat!($(" ", stringify!($code)),*))),
                }
            }
        }
    };
}

/// A code that means nothing. The choices follow through [`Failure::naming`].
pub(super) fn unknown(name: &'static str, code: i64) -> Failure {
    Failure::new(NILAS_OUT_OF_RANGE, name, "must be one of").value(code as f64)
}

/// Converts a code that comes as an argument.
pub(super) fn code<T: Convert<C = i64>>(name: &'static str, code: i32) -> Checked<T> {
    T::from_c(name, code.into())
}

impl Convert for f64 {
    type C = f64;

    fn to_c(self) -> f64 {
        self
    }

    fn from_c(_: &'static str, value: f64) -> Checked<Self> {
        Ok(value)
    }
}

/// Seeds and ids keep their bits.
impl Convert for u64 {
    type C = i64;

    fn to_c(self) -> i64 {
        self.cast_signed()
    }

    fn from_c(_: &'static str, value: i64) -> Checked<Self> {
        Ok(value.cast_unsigned())
    }
}

/// Counts saturate, and are then refused by their own limits.
impl Convert for usize {
    type C = i64;

    fn to_c(self) -> i64 {
        self.try_into().unwrap_or(i64::MAX)
    }

    fn from_c(name: &'static str, value: i64) -> Checked<Self> {
        check::within(name, value as f64, 0.0, f64::MAX)?;
        Ok(value.try_into().unwrap_or(Self::MAX))
    }
}

impl Convert for u16 {
    type C = i64;

    fn to_c(self) -> i64 {
        self.into()
    }

    fn from_c(name: &'static str, value: i64) -> Checked<Self> {
        check::within(name, value as f64, 0.0, Self::MAX.into())?;
        Ok(value as Self)
    }
}

impl Convert for bool {
    type C = i64;

    fn to_c(self) -> i64 {
        self.into()
    }

    fn from_c(name: &'static str, value: i64) -> Checked<Self> {
        check::within(name, value as f64, 0.0, 1.0)?;
        Ok(value == 1)
    }
}

impl<T: Convert> Convert for [T; 2] {
    type C = [T::C; 2];

    fn to_c(self) -> Self::C {
        self.map(T::to_c)
    }

    fn from_c(name: &'static str, [first, second]: Self::C) -> Checked<Self> {
        Ok([T::from_c(name, first)?, T::from_c(name, second)?])
    }
}

/// Numbers for which zero means none.
macro_rules! zero_is_none {
    ($($rust:ty),*) => {$(
        impl Convert for Option<$rust> {
            type C = <$rust as Convert>::C;

            fn to_c(self) -> Self::C {
                self.unwrap_or_default().to_c()
            }

            fn from_c(name: &'static str, value: Self::C) -> Checked<Self> {
                Ok(Some(<$rust>::from_c(name, value)?).filter(|&value| value != <$rust>::default()))
            }
        }
    )*};
}
zero_is_none!(f64, [f64; 2], usize);
