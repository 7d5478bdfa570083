//! Positions as other programs hand them out: in links, in WKT, in JSON and in XML.

use cairnway_builder::input::text::quoted;

use super::number::decimal;

/// The two angles that `text` wraps, in a form that a person could have typed. It is `None` if
/// `text`, which has been through `plain`, is none of the known wrappings.
pub fn angles(text: &str) -> Option<Result<String, String>> {
    if let Some(uri) = text.strip_prefix("geo:") {
        return Some(geo_uri(&percent_decoded(uri)).map(String::from));
    }
    let host = text.split('/').next().unwrap_or_default();
    let is_host = host.contains('.') && host.chars().all(|c| c.is_alphanumeric() || c == '.');
    if text.contains("://") || is_host && host.ends_with(char::is_alphabetic) && is_link(text) {
        return Some(link(&percent_decoded(text)));
    }
    well_known_text(text)
        .or_else(|| view(text).or_else(|| geojson(text)).or_else(|| fields(text)).map(Ok))
        .or_else(|| iso_6709(text).map(Ok))
}

/// Whether text that starts like a host's name goes on like a link, which `60.1n/24.5e` does not.
fn is_link(text: &str) -> bool {
    text.starts_with(char::is_alphabetic) && text.contains('/') && !text.starts_with("lat")
}

/// The `LAT,LON` in what follows `geo:` (RFC 5870), or in Android's `geo:0,0?q=LAT,LON(label)`.
fn geo_uri(uri: &str) -> Result<&str, String> {
    let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
    let (position, parameters) = path.split_once(';').unwrap_or((path, ""));
    let system = parameters.split(';').find_map(|parameter| parameter.strip_prefix("crs="));
    if let Some(system) = system.filter(|&system| system != "wgs84") {
        return Err(format!("the reference system {} is not WGS 84", quoted(system)));
    }
    let search = query.split('&').find_map(|parameter| parameter.strip_prefix("q="));
    if let Some(search) = search.filter(|_| position.chars().all(|c| "0.,".contains(c))) {
        return Ok(search.split_once('(').map_or(search, |(position, _label)| position));
    }
    Ok(match position.rsplit_once(',') {
        Some((position, _altitude)) if position.contains(',') => position,
        _ => position,
    })
}

/// The marker in a link to a web map or, if it has none, the middle of its view.
fn link(url: &str) -> Result<String, String> {
    if url.contains("/dir/") || url.contains("/directions") {
        return Err("this link is a whole route; give the position of one place".into());
    }
    let parameter = |name: &str| {
        url.split(['?', '&', '#']).skip(1).find_map(|it| it.strip_prefix(name)?.strip_prefix('='))
    };
    let apart = |lat, lon| Some(format!("{},{}", parameter(lat)?, parameter(lon)?));
    let pin = || {
        let (lat, lon) = url.rsplit_once("!3d")?.1.split_once("!4d")?;
        Some(format!("{lat},{}", lon.split(['!', '?', '&']).next()?))
    };
    // Some other sites put the longitude first in parameters of the same names.
    let is_known = ["google.", "apple.", "waze.", "bing."].iter().any(|site| url.contains(site));
    let joined = |name: &str| two_numbers(&parameter(name)?.replace('~', ",")).filter(|_| is_known);
    let in_path = || url.split(['/', '?']).find_map(two_numbers).filter(|_| is_known);
    apart("mlat", "mlon")
        .or_else(pin)
        .or_else(|| ["q", "query", "coordinate", "ll"].into_iter().find_map(joined))
        .or_else(in_path)
        .or_else(|| apart("lat", "lon").or_else(|| apart("lat", "lng")))
        .or_else(|| url.find("/@").and_then(|at| view(url[at + 1..].split(['/', '?']).next()?)))
        .or_else(|| view(parameter("map").or(url.split('#').nth(1))?.split('&').next()?))
        .or_else(|| ["center", "cp"].into_iter().find_map(joined))
        .ok_or("the link has no position in it; open it, and copy the place's coordinates".into())
}

fn two_numbers(text: &str) -> Option<String> {
    let (lat, lon) = text.trim_start_matches("loc:").split_once(',')?;
    let [lat, lon] = [lat, lon].map(|angle| angle.trim_matches(['+', ' ']));
    (lat.parse::<f64>().is_ok() && lon.parse::<f64>().is_ok()).then(|| format!("{lat},{lon}"))
}

/// The end of a link: `17/LAT/LON`, as OpenStreetMap has it, or `@LAT,LON,17z`.
fn view(text: &str) -> Option<String> {
    let is_zoom = |zoom: &str| decimal(zoom).is_some_and(|zoom| (0.0..=24.0).contains(&zoom));
    let bare = text.strip_prefix('@').unwrap_or(text);
    let parts: Vec<_> =
        text.trim_start_matches('#').trim_start_matches("map=").split('/').collect();
    match (&parts[..], &bare.split(',').collect::<Vec<_>>()[..]) {
        // Three whole numbers would be a tile, or a date.
        ([zoom, lat, lon], _) if is_zoom(zoom) && (lat.contains('.') || lon.contains('.')) => {
            two_numbers(&format!("{lat},{lon}"))
        }
        (_, [lat, lon, zoom]) if zoom.strip_suffix('z').is_some_and(is_zoom) => {
            two_numbers(&format!("{lat},{lon}"))
        }
        (_, [lat, lon, ..]) if text.starts_with('@') => two_numbers(&format!("{lat},{lon}")),
        _ => None,
    }
}

/// `POINT(LON LAT)`, perhaps with a height, or with PostGIS's `SRID=4326;` before it.
fn well_known_text(text: &str) -> Option<Result<String, String>> {
    let prefixed = text.strip_prefix("srid=").and_then(|rest| rest.split_once(';'));
    let (system, text) = prefixed.unwrap_or(("4326", text));
    let inner = text.trim().strip_prefix("point")?.trim_start_matches([' ', 'z', 'm']);
    let inner = inner.strip_prefix('(')?.strip_suffix(')')?;
    Some(match inner.split_whitespace().collect::<Vec<_>>()[..] {
        _ if system != "4326" => {
            Err(format!("the reference system {} is not WGS 84", quoted(system)))
        }
        [lon, lat, ..] if !inner.contains(',') => Ok(format!("lon {lon} lat {lat}")),
        _ => Err("WKT has a space between the two, as in POINT(24.9384 60.1699)".into()),
    })
}

/// A GeoJSON point, which has its longitude first.
fn geojson(text: &str) -> Option<String> {
    let list = text.split_once("\"coordinates\"")?.1.trim_start_matches([' ', ':']);
    let mut numbers = list.strip_prefix('[')?.split([',', ']']).map(str::trim);
    let (lon, lat) = (numbers.next().filter(|lon| !lon.starts_with('['))?, numbers.next()?);
    Some(format!("lon {lon} lat {lat}"))
}

/// Named fields, as in `"lat": 60.1, "lng": 24.9` or `<node lat="60.1" lon="24.9"/>`, or Leaflet's
/// `LatLng(60.1, 24.9)`.
fn fields(text: &str) -> Option<String> {
    if let Some(inner) = text.strip_prefix("latlng(").and_then(|rest| rest.strip_suffix(')')) {
        return Some(inner.into());
    }
    let is_markup = ["\":", "':", "=\"", "='", "&"].iter().any(|mark| text.contains(mark));
    let words = text.split(|c: char| " \"':=,;&{}<>/".contains(c)).filter(|word| !word.is_empty());
    let words: Vec<_> = words.collect();
    let value = |names: &[&str]| match words.iter().filter(|word| names.contains(word)).count() {
        1 => words.iter().skip_while(|word| !names.contains(word)).nth(1).copied(),
        _ => None,
    };
    let (lat, lon) = (value(&["lat", "latitude"])?, value(&["lon", "lng", "long", "longitude"])?);
    // Splitting has cut off whatever followed a decimal comma or a mark for minutes.
    let is_whole = |number: &str| number.contains('.') && number.parse::<f64>().is_ok();
    (is_markup && is_whole(lat) && is_whole(lon)).then(|| format!("lat {lat} lon {lon}"))
}

/// `+60.1699+024.9384/`, as cameras write it, perhaps with a height.
fn iso_6709(text: &str) -> Option<String> {
    let text = text.strip_suffix('/').unwrap_or(text).replace('+', " +").replace('-', " -");
    let has_degrees = |angle: &str, digits: usize| {
        angle.find('.') == Some(digits + 1) && angle.parse::<f64>().is_ok()
    };
    match text.strip_prefix(' ')?.split(' ').collect::<Vec<_>>()[..] {
        [lat, lon] | [lat, lon, _] if has_degrees(lat, 2) && has_degrees(lon, 3) => {
            Some(format!("{lat},{lon}"))
        }
        _ => None,
    }
}

/// `text` with the escapes of the few signs that links use in a position undone.
fn percent_decoded(text: &str) -> String {
    let signs =
        [("%2c", ","), ("%20", " "), ("%2b", "+"), ("%2f", "/"), ("%7e", "~"), ("%40", "@")];
    signs.iter().fold(text.replace("&amp;", "&"), |text, (code, sign)| text.replace(code, sign))
}
