//! The usual short forms of the words in street names.

use super::fold::Letter;

/// Each short form, with a word that it may stand for. Both start with the same letter.
const PAIRS: &[u8] = b"\
al allee,aly alley,av avenida,av avenue,avda avenida,ave avenue,bd boulevard,blvd boulevard,\
c calle,ch chemin,cir circle,cl close,cres crescent,cso corso,ct court,ctr center,ctr centre,\
ctra carretera,dr doctor,dr doktor,dr doutor,dr drive,e east,expy expressway,ft fort,fwy freeway,\
g gasse,gdns gardens,gr grove,hbf hauptbahnhof,hwy highway,imp impasse,jl jalan,lg largo,ln lane,\
mt mont,mt mount,n north,ne northeast,nw northwest,pca praca,pde parade,pk park,pkwy parkway,\
pl place,pl platz,pl plaza,pza piazza,pza plaza,r rua,r rue,rd road,rte route,s san,s santo,s sao,\
s south,se southeast,sq square,st saint,st sankt,st sint,st street,sta santa,ste sainte,stn station,\
str strada,str strasse,str street,sw southwest,ter terrace,terr terrace,tv travessa,ul ulica,v via,\
vle viale,w west,";

/// German and Dutch join the word for street to the name, and shorten it to `str`.
const ENDINGS: [&[u8]; 2] = [b"asse", b"aat"];
const SHORT_ENDING: [Letter; 3] = [b's' as Letter, b't' as Letter, b'r' as Letter];

fn is(word: &[Letter], text: &[u8]) -> bool {
    word.len() == text.len() && word.iter().zip(text).all(|(&a, &b)| a == b.into())
}

/// The part of the table that can apply to the words that start with one letter. Finding it once
/// spares a search from going through the table for every name.
#[derive(Clone, Copy, Default)]
pub struct Forms {
    start: u16,
    end: u16,
}

impl Forms {
    /// The part for the words that start as `word` does.
    pub fn for_initial(word: &[Letter]) -> Self {
        let mut forms = Self::default();
        for pair in PAIRS.split(|&byte| byte == b',').filter(|pair| !pair.is_empty()) {
            let initial = pair.first().map(|&byte| Letter::from(byte));
            if initial > word.first().copied() {
                break;
            }
            forms.end += pair.len() as u16 + 1;
            forms.start = if initial == word.first().copied() { forms.start } else { forms.end };
        }
        forms
    }

    /// The other ways to write `word`: the short forms of a long one, and the long forms of a short
    /// one.
    pub fn others(self, word: &[Letter]) -> impl Iterator<Item = &'static [u8]> {
        let part = PAIRS.get(self.start.into()..self.end.into()).unwrap_or_default();
        part.split(|&byte| byte == b',').filter_map(move |pair| {
            let mut forms = pair.split(|&byte| byte == b' ');
            let (short, long) = (forms.next()?, forms.next()?);
            if is(word, short) { Some(long) } else { is(word, long).then_some(short) }
        })
    }
}

/// Whether `word` is a name with `str` joined to it, such as `hauptstr`.
pub fn has_short_ending(word: &[Letter]) -> bool {
    word.len() > SHORT_ENDING.len() && word.ends_with(&SHORT_ENDING)
}

/// What `word` may be short of, if it [has a short ending](has_short_ending).
pub fn endings(word: &[Letter]) -> impl Iterator<Item = &'static [u8]> {
    ENDINGS.into_iter().filter(move |_| has_short_ending(word))
}

/// Whether `long` is `short` with the ending written out.
pub fn is_written_out(long: &[Letter], short: &[Letter]) -> bool {
    long.strip_prefix(short).is_some_and(|rest| endings(short).any(|ending| is(rest, ending)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::places::fold::Folded;

    #[test]
    fn every_pair_is_found_from_both_of_its_words() {
        for pair in PAIRS.split(|&byte| byte == b',').filter(|pair| !pair.is_empty()) {
            let space = pair.iter().position(|&byte| byte == b' ').unwrap();
            let (short, long) = (&pair[..space], &pair[space + 1..]);
            for (word, other) in [(short, long), (long, short)] {
                let folded = Folded::new(word);
                let word = folded.letters();
                assert!(Forms::for_initial(word).others(word).any(|found| found == other));
            }
        }
    }
}
