//! Which warnings are shown and which are fatal, in the syntax of OCaml's `-w`.

use std::ops::RangeInclusive;

const DEFAULT: &str = "+a-4-7-9-27-29-30-32..42-44-45-48-50-60-66..70";

/// The warnings that may be given by name.
const NAMES: [(&str, u8); 9] = [
    ("ignored-partial-application", 5),
    ("partial-match", 8),
    ("non-unit-statement", 10),
    ("redundant-case", 11),
    ("redundant-subpat", 12),
    ("unerasable-optional-argument", 16),
    ("unused-var", 26),
    ("unused-var-strict", 27),
    ("missing-rec", 101),
];

/// Two sets of warnings, with a bit for each number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Warnings {
    enabled: u128,
    fatal: u128,
}

impl Default for Warnings {
    fn default() -> Warnings {
        Warnings::NONE.with(DEFAULT).expect("the default is well formed")
    }
}

impl Warnings {
    pub const NONE: Warnings = Warnings { enabled: 0, fatal: 0 };

    /// These settings changed by a list such as `+a-4@8`, or `None` if it is ill-formed.
    pub fn with(mut self, mut list: &str) -> Option<Warnings> {
        while let Some(first) = list.chars().next() {
            list = list.strip_prefix(['+', '-', '@']).unwrap_or(list);
            let set = take_set(&mut list)?;
            match first {
                '@' => (self.enabled, self.fatal) = (self.enabled | set, self.fatal | set),
                '+' | 'A'..='Z' => self.enabled |= set,
                '-' | 'a'..='z' => self.enabled &= !set,
                _ => return None,
            }
        }
        Some(self)
    }

    pub fn is_enabled(self, number: u8) -> bool {
        self.enabled & bits(number..=number) != 0
    }

    pub fn is_fatal(self, number: u8) -> bool {
        self.enabled & self.fatal & bits(number..=number) != 0
    }
}

fn bits(numbers: RangeInclusive<u8>) -> u128 {
    numbers.filter_map(|number| 1u128.checked_shl(number.into())).sum()
}

/// Takes a name, a letter, a number or a range off the front of a list.
fn take_set(list: &mut &str) -> Option<u128> {
    if let Some(&(_, number)) = NAMES.iter().find(|(name, _)| name == list) {
        *list = "";
        return Some(bits(number..=number));
    }
    if let Some(letter) = list.chars().next().filter(char::is_ascii_alphabetic) {
        *list = &list[1..];
        return Some(group(letter.to_ascii_lowercase()));
    }
    let first = take_number(list)?;
    let Some(rest) = list.strip_prefix("..") else { return Some(bits(first..=first)) };
    *list = rest;
    let last = take_number(list)?;
    (first <= last).then(|| bits(first..=last))
}

fn take_number(list: &mut &str) -> Option<u8> {
    let rest = list.trim_start_matches(|c: char| c.is_ascii_digit());
    let number: u32 = list[..list.len() - rest.len()].parse().ok()?;
    *list = rest;
    Some(number.try_into().unwrap_or(u8::MAX))
}

fn group(letter: char) -> u128 {
    bits(match letter {
        'a' => 1..=u8::MAX,
        'c' => 1..=2,
        'd' => 3..=3,
        'e' => 4..=4,
        'f' => 5..=5,
        'k' => 32..=39,
        'l' => 6..=6,
        'm' => 7..=7,
        'p' => 8..=8,
        'r' => 9..=9,
        's' => 10..=10,
        'u' => 11..=12,
        'v' => 13..=13,
        'x' => return bits(14..=24) | bits(30..=30),
        'y' => 26..=26,
        'z' => 27..=27,
        _ => return 0,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn enabled(list: &str) -> Vec<u8> {
        let warnings = Warnings::NONE.with(list).unwrap();
        (1..=110).filter(|&number| warnings.is_enabled(number)).collect()
    }

    #[test]
    fn a_list_is_applied_from_left_to_right() {
        assert_eq!(enabled("+8..12-9-u+101"), [8, 10, 101]);
        assert_eq!(enabled("AaPY"), [8, 26]);
        assert_eq!(enabled("+unused-var-strict"), [27]);
    }

    #[test]
    fn a_fatal_warning_that_is_off_stops_nothing() {
        assert!(Warnings::NONE.with("@8").unwrap().is_fatal(8));
        assert!(!Warnings::NONE.with("@8-8").unwrap().is_fatal(8));
    }

    #[test]
    fn ill_formed_lists_are_refused() {
        for list in ["8", "+", "z3", "+9..3", "+1..", "+é"] {
            assert_eq!(Warnings::default().with(list), None, "{list}");
        }
    }
}
