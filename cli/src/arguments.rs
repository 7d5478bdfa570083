//! Reads the command line as it was meant, where a list is loosely typed or a value lacks its quotes.

use std::any::TypeId;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use cairnway_builder::input::text::quoted;
use clap::error::ErrorKind;
use clap::{Arg, Command, Parser};

use crate::exit;

/// Which words that follow an option's value are taken for the rest of that value.
#[derive(Clone, Copy, PartialEq)]
enum Joining {
    /// One that follows a comma, as in `--from 60.17, 24.94`.
    AtCommas,
    /// All that are not options or files, as in `--ram 64 KiB`.
    All,
}

/// The arguments of this process. If they are wrong, it says why and exits.
pub fn parse<P: Parser>() -> P {
    let (given, command): (Vec<_>, _) = (std::env::args_os().collect(), P::command());
    let attempt = |joining| {
        let (words, joined) = tidy(&command, &given, joining);
        (P::try_parse_from(words), joined)
    };
    let (outcome, joined) = match attempt(Joining::AtCommas) {
        // Only a line that has no reading as it stands gets the looser one.
        (Err(error), _) if error.use_stderr() && error.kind() != ErrorKind::ArgumentConflict => {
            let (outcome, joined) = attempt(Joining::All);
            (outcome.or(Err(error)), joined)
        }
        first => first,
    };
    let arguments = outcome.unwrap_or_else(|error| {
        // Without standard error, the exit code still tells.
        let _ = error.print();
        if let Some((_, value)) = joined.first().filter(|_| error.use_stderr()) {
            exit::tell("note", &format!("if {} is one value, put it in quotes", quoted(value)));
        }
        std::process::exit(error.exit_code())
    });
    for (flag, value) in joined {
        let value = quoted(&value);
        exit::tell("note", &format!("--{flag} is read as {value}; quote a value that has a space"));
    }
    arguments
}

/// The words as clap should see them, and each option whose value was joined from several.
fn tidy(
    command: &Command,
    given: &[OsString],
    joining: Joining,
) -> (Vec<OsString>, Vec<(String, String)>) {
    let command = given.get(1).and_then(|name| command.find_subcommand(name)).unwrap_or(command);
    let (mut words, mut joined, mut rest) = (Vec::new(), Vec::new(), given.iter().peekable());
    while let Some(word) = rest.next() {
        if word == "--" {
            words.extend([word].into_iter().chain(rest).cloned());
            break;
        }
        let text = word.to_str().and_then(|word| word.strip_prefix("--")).unwrap_or_default();
        let (flag, attached) = text.split_once('=').map_or((text, None), |(a, b)| (a, Some(b)));
        let option = command.get_arguments().find(|option| has_text_value(option, flag));
        let value = option.and_then(|_| {
            attached.or_else(|| rest.next_if(|next| is_value(next)).and_then(|it| it.to_str()))
        });
        let Some((option, first)) = option.zip(value) else {
            words.push(word.clone());
            continue;
        };
        let mut value = first.to_owned();
        while let Some(more) = rest.next_if(|next| continues(&value, next, joining)) {
            value = format!("{value} {}", more.to_string_lossy());
        }
        joined.extend((value != first).then(|| (flag.to_owned(), value.clone())));
        words.push(format!("--{flag}={}", spelled(option, &value)).into());
    }
    (words, joined)
}

/// Whether `option` is called `flag`, and takes a value that is not a path.
fn has_text_value(option: &Arg, flag: &str) -> bool {
    let is_alias = option.get_all_aliases().is_some_and(|aliases| aliases.contains(&flag));
    (option.get_long() == Some(flag) || is_alias)
        && option.get_action().takes_values()
        && option.get_value_parser().type_id() != TypeId::of::<PathBuf>()
}

/// Whether `word` is text and no option, though it may be a negative number.
fn is_value(word: &OsString) -> bool {
    let is_number =
        |rest: &str| rest.starts_with(|sign: char| sign.is_ascii_digit() || sign == '.');
    word.to_str().is_some_and(|word| word.strip_prefix('-').is_none_or(is_number))
}

fn continues(value: &str, next: &OsString, joining: Joining) -> bool {
    let text = next.to_string_lossy();
    // The only files in a list are profiles.
    let is_operand = Path::new(next).exists() && !text.contains(".toml");
    let has_comma = value.ends_with(',') || text.starts_with(',');
    is_value(next) && !is_operand && (has_comma || joining == Joining::All)
}

/// `value` with single commas between the items of a list, and each keyword as `option` spells it.
fn spelled(option: &Arg, value: &str) -> String {
    let keywords = option.get_possible_values();
    let keyword = |item: &str| {
        let plain = item.trim().replace(['_', ' '], "-");
        let known = keywords.iter().find(|keyword| keyword.matches(&plain, true));
        known.map(|keyword| keyword.get_name().to_owned())
    };
    if option.get_value_delimiter().is_none() {
        return keyword(value).unwrap_or_else(|| value.to_owned());
    }
    let mut items = Vec::new();
    for item in value.split(',').map(str::trim) {
        // The name of a file, or a range such as `1 - 2 km`, may have a space of its own.
        let is_words = !item.contains(|sign: char| sign.is_ascii_digit() || "./\\".contains(sign));
        if keyword(item).is_none()
            && (!keywords.is_empty() || is_words && !Path::new(item).exists())
        {
            items.extend(item.split([' ', ';', '+']));
        } else {
            items.push(item);
        }
    }
    items.retain(|item| !item.is_empty());
    let items = items.into_iter().map(|item| keyword(item).unwrap_or_else(|| item.to_owned()));
    items.collect::<Vec<_>>().join(",")
}
