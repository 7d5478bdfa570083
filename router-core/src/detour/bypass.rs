//! The order in which a repair looks for a way round one closed step.

/// For each try: how many steps before and after the closed one it replaces, and whether it
/// searches the overlay or the hierarchy.
const TRIES: [(u16, bool); 12] = [
    (32, true),
    (8, true),
    (128, true),
    (32, false),
    (8, false),
    (2, false),
    (0, false),
    (2, true),
    (0, true),
    (128, false),
    (512, true),
    (512, false),
];

/// The hierarchy finds only some of the ways round, and other ones from other ends. So these tries
/// are all made, and the best is then made again and kept. Of the others, the first to succeed is.
const COMPARED: core::ops::Range<u8> = 3..7;

#[derive(Clone, Copy)]
pub(super) struct Bypass {
    /// The number of the closed step.
    step: u32,
    number: u8,
    /// The best of the compared tries so far, and what it adds to the route's stored cost.
    best: Option<(u8, i32)>,
    is_repeat: bool,
}

impl Bypass {
    pub(super) fn first(step: u32, has_overlay: bool) -> Self {
        let number = if has_overlay { 0 } else { COMPARED.start };
        Self { step, number, best: None, is_repeat: false }
    }

    fn row(&self) -> (u16, bool) {
        TRIES.get(usize::from(self.number)).copied().unwrap_or_default()
    }

    /// The first step to replace, and the one after the last, which may be beyond the route.
    pub(super) fn stretch(&self) -> [u32; 2] {
        let reach = u32::from(self.row().0);
        [self.step.saturating_sub(reach), self.step.saturating_add(reach + 1)]
    }

    pub(super) fn uses_overlay(&self) -> bool {
        self.row().1
    }

    /// Whether to keep a way that this try has found, and that adds `extra` to the stored cost.
    pub(super) fn accepts(&mut self, extra: i64) -> bool {
        let extra = extra.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
        if self.best.is_none_or(|best| extra < best.1) {
            self.best = Some((self.number, extra));
        }
        self.is_repeat || !COMPARED.contains(&self.number)
    }

    /// The try after this one, if any is left.
    pub(super) fn next(self, has_overlay: bool) -> Option<Self> {
        let is_last_compared = self.number + 1 == COMPARED.end && !self.is_repeat;
        if let Some((number, _)) =
            self.best.filter(|best| is_last_compared && COMPARED.contains(&best.0))
        {
            return Some(Self { number, is_repeat: true, ..self });
        }
        let first = if self.is_repeat { COMPARED.end } else { self.number + 1 };
        let (number, _) =
            (0..).zip(TRIES).skip(first.into()).find(|(_, row)| has_overlay || !row.1)?;
        Some(Self {
            number,
            best: self.best.filter(|_| COMPARED.contains(&self.number)),
            is_repeat: false,
            ..self
        })
    }
}
