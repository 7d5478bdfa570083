//! Reads and checks a profile file.

use std::path::Path;

use cairnway_formats::Penalty;
use cairnway_formats::header::MAX_PROFILES;
use cairnway_formats::table::MAX_PROFILE_NAME;
use cairnway_formats::timed::Effect;

use super::schema::{self, Goal, Level, Settings, Size};
use super::vehicle::Dimension;
use crate::input::settings::SettingsFile;
use crate::input::text::quoted;
use crate::{Error, Result};

const BUILT_IN: [(&str, &str); 9] = [
    ("car", include_str!("../../profiles/car.toml")),
    ("bike", include_str!("../../profiles/bike.toml")),
    ("foot", include_str!("../../profiles/foot.toml")),
    ("truck", include_str!("../../profiles/truck.toml")),
    ("bike-flat", include_str!("../../profiles/bike-flat.toml")),
    ("car-shortest", include_str!("../../profiles/car-shortest.toml")),
    ("bike-shortest", include_str!("../../profiles/bike-shortest.toml")),
    ("foot-shortest", include_str!("../../profiles/foot-shortest.toml")),
    ("truck-shortest", include_str!("../../profiles/truck-shortest.toml")),
];

/// A checked profile.
#[derive(Clone, Debug, PartialEq)]
pub struct ProfileSpec {
    name: String,
    pub(super) settings: Settings,
}

impl ProfileSpec {
    /// The built-in profile of this name, or else the one in the file at this path.
    pub fn load(name_or_path: &str) -> Result<Self> {
        let path = Path::new(name_or_path);
        if let Some(text) = Self::built_in_text(name_or_path) {
            return Self::parse(path, text);
        }
        if !path.exists() {
            let cause = format!("no such file or built-in profile; {}", built_in_list());
            return Err(Error::input(path, cause));
        }
        Self::checked(&SettingsFile::read(path)?)
    }

    /// The profile in `text`. `path` appears in messages, and its stem is the default name.
    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        Self::checked(&SettingsFile::new(path, text))
    }

    fn checked(file: &SettingsFile<'_>) -> Result<Self> {
        let (fail, text) = (|offset, cause: &str| file.fault(offset, cause), file.text());
        // The file is checked on its own, while its values still have their places.
        let own: Settings = file.parse()?;
        if let Some(base) = &own.base
            && Self::built_in_text(base.get_ref()).is_none()
        {
            let cause = format!("unknown base {:?}; {}", base.get_ref(), built_in_list());
            return Err(fail(Some(base.span().start), &cause));
        }
        let settings: Settings =
            layered(text).and_then(|all| all.try_into()).map_err(|error| file.invalid(&error))?;
        if settings.roads.is_empty() {
            return Err(fail(None, "the profile has no [roads]; list some, or add base = \"car\""));
        }
        if !settings.access.keys.is_empty() && settings.access.values.is_empty() {
            let cause = "the access keys need [access.values], such as no = \"closed\"";
            return Err(fail(line_start(text, "keys"), cause));
        }
        if let Some((road, _)) = settings.roads.iter().find(|(_, road)| road.speed.is_none()) {
            let place = line_start(text, road);
            return Err(fail(place, &format!("the road {road:?} needs a speed")));
        }

        let name = match &own.name {
            Some(name) => name.get_ref().trim().to_owned(),
            None => stem(file.path()),
        };
        let allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        if !(1..=MAX_PROFILE_NAME).contains(&name.len()) || !name.bytes().all(allowed) {
            let cause = format!(
                "{name:?} cannot name a profile; set name = \"...\" to at most {MAX_PROFILE_NAME} \
                 ASCII letters, digits, - and _"
            );
            return Err(fail(own.name.map(|name| name.span().start), &cause));
        }
        Ok(Self { name, settings })
    }

    /// The names that [`Self::load`] knows without a file.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// The commented TOML of a built-in profile.
    pub fn built_in_text(name: &str) -> Option<&'static str> {
        BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())).map(|own| own.1)
    }

    /// Checks that `profiles` can share an image.
    #[doc(hidden)]
    pub fn check_set(profiles: &[Self]) -> Result<()> {
        if !(1..=MAX_PROFILES).contains(&profiles.len()) {
            let count = profiles.len();
            return Err(Error::Limit(format!(
                "an image holds 1 to {MAX_PROFILES} profiles, and {count} were given"
            )));
        }
        for (index, Self { name, .. }) in profiles.iter().enumerate() {
            if profiles[..index].iter().any(|other| other.name.eq_ignore_ascii_case(name)) {
                return Err(Error::Limit(format!(
                    "two profiles are called \"{name}\"; drop one, or set another name in its file"
                )));
            }
        }
        Ok(())
    }

    /// What `--profile` calls it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is for a heavy goods vehicle, which means that it obeys the key `hgv`.
    pub fn is_truck(&self) -> bool {
        self.settings.access.modes().any(|mode| mode == "hgv")
    }

    /// Sets one size or weight of the vehicle. `amount` is in metres or tonnes unless it has a
    /// unit, as in `13'6"` or `80000 lbs`.
    pub fn set_size(&mut self, dimension: Dimension, amount: &str) -> Result<()> {
        let size = dimension.read(amount).and_then(|size| Size::try_from(size).ok());
        let size = size.ok_or_else(|| {
            Error::Limit(format!(
                "{} is not a size or weight; give up to 200 metres or tonnes, or add a unit",
                quoted(amount)
            ))
        })?;
        self.settings.vehicle.set(dimension, size);
        Ok(())
    }

    /// The charge for leaving a motorway, or a trunk road by a ramp.
    pub(crate) fn leave_motorway(&self) -> Penalty {
        self.charge(schema::Amount::default(), self.settings.penalties.leave_motorway)
    }

    /// The set of kinds of road whose avoidance the profile asks to have stored.
    pub(crate) fn stored_kinds(&self) -> u8 {
        self.settings.store_avoiding.iter().fold(0, |kinds, &kind| kinds | 1 << kind as u8)
    }

    /// The charge for turning round.
    pub(crate) fn u_turn(&self) -> Penalty {
        let turn = &self.settings.u_turn;
        let cost = match self.settings.goal {
            Goal::Fastest => turn.penalty.hundredths(),
            Goal::Shortest => turn.metres.hundredths().div_ceil(10),
        };
        Penalty { cost, time: turn.delay.hundredths() }
    }

    /// The cost of getting from public roads onto roads of this level.
    pub(crate) fn access_penalty(&self, level: Level) -> u32 {
        match level {
            Level::Public => 0,
            Level::Destination => Effect::Destination.charge(),
            Level::Private => Effect::Private.charge(),
        }
    }

    /// The charge for a wait. In a profile of shortest routes it adds time but no cost.
    pub(super) fn charge(&self, delay: schema::Amount, penalty: schema::Amount) -> Penalty {
        let time = delay.hundredths();
        match self.settings.goal {
            Goal::Fastest => Penalty { cost: time + penalty.hundredths(), time },
            Goal::Shortest => Penalty { cost: 0, time },
        }
    }
}

/// The name of a file without its extension, and without that of its compression.
fn stem(path: &Path) -> String {
    let is_packed = |kind: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(kind));
    let path = if is_packed("gz") || is_packed("bz2") { &path.with_extension("") } else { path };
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn built_in_list() -> String {
    let names: Vec<_> = ProfileSpec::built_in_names().collect();
    format!("the built-in profiles are {}", names.join(", "))
}

/// The offset of the first line that sets `key` or opens its table.
fn line_start(text: &str, key: &str) -> Option<usize> {
    let mut offset = 0;
    text.split_inclusive('\n').find_map(|line| {
        offset += line.len();
        let keys = line.split(['=', '#']).next()?;
        let mut words = keys.split(|c: char| c.is_whitespace() || "[].\"'".contains(c));
        words.any(|word| word == key).then_some(offset - line.len())
    })
}

/// The tables of `text`, merged into those of its base profile.
fn layered(text: &str) -> std::result::Result<toml::Table, toml::de::Error> {
    let mut own: toml::Table = toml::from_str(text)?;
    own.remove("name");
    let base = own.remove("base").and_then(|base| ProfileSpec::built_in_text(base.as_str()?));
    let mut all = base.map_or_else(|| Ok(toml::Table::new()), layered)?;
    merge(&mut all, own);
    Ok(all)
}

fn merge(below: &mut toml::Table, above: toml::Table) {
    for (key, value) in above {
        match (below.get_mut(&key), value) {
            (Some(toml::Value::Table(below)), toml::Value::Table(above)) => merge(below, above),
            (_, value) => drop(below.insert(key, value)),
        }
    }
}
