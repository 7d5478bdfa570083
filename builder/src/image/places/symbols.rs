//! Chooses the symbols that the places' texts are compressed with, and compresses a text.

use std::cmp::Reverse;

use cairnway_formats::places::legend::{ESCAPE, MAX_SYMBOL, SYMBOLS, Symbols};

/// Symbols are chosen from about this many texts.
const SAMPLE: usize = 20_000;

/// While symbols are chosen, a text is a list of *tokens*. One below this is a byte that has no
/// symbol, and any other is this plus the number of a symbol.
const FIRST_SYMBOL: usize = 256;
const TOKENS: usize = FIRST_SYMBOL + SYMBOLS;

pub(super) struct Compressor {
    pub(super) symbols: Symbols,
    /// For each byte, the symbols that start with it, each with what it stands for.
    by_initial: Vec<Vec<(u8, Vec<u8>)>>,
}

impl Compressor {
    /// Makes one symbol after another, each time the one that saves the most bytes in a sample of
    /// `texts`. That is either a byte that took two with its escape, or a pair of symbols.
    pub(super) fn for_texts(texts: &[&[u8]]) -> Self {
        let sample = texts.iter().step_by(texts.len() / SAMPLE + 1);
        let mut sample: Vec<Vec<usize>> =
            sample.map(|text| text.iter().map(|&byte| byte.into()).collect()).collect();
        let (mut symbols, mut meanings) = (Symbols([[0, ESCAPE]; SYMBOLS]), Vec::<Vec<u8>>::new());
        while meanings.len() < SYMBOLS {
            // The saving of the pair `a`, `b` is at `a * TOKENS + b`, and that of a byte at `a * TOKENS`.
            let mut savings = vec![0u32; TOKENS * TOKENS];
            let length = |token: usize| meanings[token - FIRST_SYMBOL].len();
            for text in &sample {
                text.iter().filter(|&&a| a < FIRST_SYMBOL).for_each(|a| savings[a * TOKENS] += 1);
                for &[a, b] in text.array_windows() {
                    let is_possible =
                        a.min(b) >= FIRST_SYMBOL && length(a) + length(b) <= MAX_SYMBOL;
                    savings[a * TOKENS + b] += u32::from(is_possible);
                }
            }
            let best =
                savings.iter().enumerate().max_by_key(|&(index, saving)| (saving, Reverse(index)));
            let Some((best, _)) = best.filter(|(_, saving)| **saving > 0) else { break };
            let (a, b, number) = (best / TOKENS, best % TOKENS, meanings.len());
            let (replaced, meaning) = match a.checked_sub(FIRST_SYMBOL) {
                None => {
                    symbols.0[number] = [a as u8, ESCAPE];
                    (vec![a], vec![a as u8])
                }
                Some(first) => {
                    let second = b - FIRST_SYMBOL;
                    symbols.0[number] = [first as u8, second as u8];
                    (vec![a, b], [&meanings[first][..], &meanings[second]].concat())
                }
            };
            sample.iter_mut().for_each(|text| replace(text, &replaced, FIRST_SYMBOL + number));
            meanings.push(meaning);
        }
        let mut by_initial = vec![Vec::new(); 256];
        for (code, meaning) in (0..).zip(meanings) {
            by_initial[usize::from(meaning[0])].push((code, meaning));
        }
        Self { symbols, by_initial }
    }

    /// The shortest codes for `text`.
    pub(super) fn compress(&self, text: &[u8]) -> Vec<u8> {
        // For each position, the fewest codes for the rest, the first of them, and what it covers.
        let mut best = vec![(0, ESCAPE, 0); text.len() + 1];
        for at in (0..text.len()).rev() {
            let symbols = self.by_initial[usize::from(text[at])].iter();
            let fitting = symbols.filter(|(_, meaning)| text[at..].starts_with(meaning));
            let ways = fitting
                .map(|(code, meaning)| (best[at + meaning.len()].0 + 1, *code, meaning.len()));
            best[at] = ways.fold((best[at + 1].0 + 2, ESCAPE, 1), Ord::min);
        }
        let (mut codes, mut at) = (Vec::with_capacity(best[0].0), 0);
        while at < text.len() {
            let (_, code, covered) = best[at];
            codes.push(code);
            codes.extend((code == ESCAPE).then_some(text[at]));
            at += covered;
        }
        codes
    }
}

fn replace(text: &mut Vec<usize>, tokens: &[usize], symbol: usize) {
    let (mut read, mut written) = (0, 0);
    while read < text.len() {
        let is_there = text[read] == tokens[0] && text[read..].starts_with(tokens);
        text[written] = if is_there { symbol } else { text[read] };
        (read, written) = (read + if is_there { tokens.len() } else { 1 }, written + 1);
    }
    text.truncate(written);
}
