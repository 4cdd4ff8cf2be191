//! Reads one clause from left to right.

use super::attitude::{Attitude, Reading, Support};
use super::clauses::{Clause, Item, Kind};
use super::cues::Cue;
use super::tokens::Token;

/// A mention or a pronoun, with what its clause says of it.
#[derive(Debug, Clone)]
pub struct Subject {
    /// `None` for a pronoun.
    pub mention: Option<usize>,
    pub reading: Reading,
    pub state: State,
    /// The index of its item.
    pub at: usize,
}

/// What the words so far say of whatever comes next.
#[derive(Debug, Clone, Copy, Default)]
pub struct State {
    pub base: Option<Attitude>,
    /// The base is about the thing's absence: "remove", "without", "instead of".
    pub inverted: bool,
    /// With no base, the writer is for what the clause proposes.
    pub proposes: bool,
    pub support: Support,
    /// The index of the item that set it.
    pub at: usize,
    /// The token after that item.
    pub from: usize,
}

const COPULAS: &str = "is are be was were remains remain gets get counts ist sind est sont es son é são";
/// Words that may stand before a verb that is meant as an order or as the team's way.
const SUBJECTS: &str = "please we you just also simply instead all our new every each code tests test models \
    model views functions function here should to this the project codebase repo repository service services \
    package app team everyone still now only queries handlers routes scripts these modules components python";
/// The verbs that can end a prohibition's list after a comma; other verbs are too often nouns.
const PLAIN_VERBS: &str = "use write call import raise throw go reach rely return declare define keep say spell \
    add take create annotate verwende nutze utilisez utilise usa 使 用 请 請";

pub struct Walk<'a> {
    tokens: &'a [Token<'a>],
    clause: &'a Clause,
    pub state: State,
    pub subjects: Vec<Subject>,
    /// The subjects before this one have had their verdict.
    judged: usize,
    /// The last verdict, for "over", "instead of" and "so is" to build on.
    verdict: Option<Attitude>,
    /// Within "replace X with Y".
    replacing: bool,
}

impl<'a> Walk<'a> {
    pub fn new(tokens: &'a [Token], clause: &'a Clause, verdict: Option<Attitude>) -> Self {
        Self {
            tokens,
            clause,
            state: State::default(),
            subjects: Vec::new(),
            judged: 0,
            verdict,
            replacing: false,
        }
    }

    pub fn run(mut self) -> Self {
        for (at, item) in self.clause.items.iter().enumerate() {
            match item.kind {
                Kind::Mention(index) => self.add(Some(index), at),
                Kind::Cue(cue) => self.cue(cue, at),
                Kind::Other => self.other(at),
            }
        }
        self
    }

    fn cue(&mut self, cue: Cue, at: usize) {
        match cue {
            Cue::Pronoun => self.pronoun(at),
            Cue::Bad => self.judge(Attitude::Against, at),
            Cue::Fine => self.judge(Attitude::Tolerates, at),
            Cue::Right => self.judge(Attitude::For, at),
            Cue::Needless => self.judge(Attitude::Waives, at),
            Cue::BadLabel if self.is_label(at) => self.judge(Attitude::Against, at),
            Cue::RightLabel if self.is_label(at) => self.judge(Attitude::For, at),
            // "X is fine, Y is not."
            Cue::Not if self.ends_part(at) && at > 0 && self.word(at - 1).is_any("is are") => {
                self.judge(Attitude::Against, at)
            }
            _ if self.clause.aside => {}
            Cue::Never => self.set(Attitude::Against, at),
            Cue::MustNot => {
                self.judge(Attitude::Against, at);
                self.set(Attitude::Against, at);
            }
            Cue::Not if self.negates_object(at) => self.set(Attitude::Against, at),
            Cue::Shrug => self.set(Attitude::Shrugs, at),
            Cue::Use | Cue::Always | Cue::Prefer if self.starts_order(cue, at) => {
                self.set(Attitude::For, at);
                self.state.support = if cue == Cue::Prefer { Support::Preference } else { Support::Order };
            }
            Cue::Remove => self.invert(true, at),
            Cue::Without => self.invert(false, at),
            Cue::Replace if self.replaces(at) => {
                self.replacing = true;
                self.invert(true, at);
            }
            Cue::Contrast => self.contrast(at),
            Cue::GivesWay if self.subjects.len() > self.judged => {
                self.subjects[self.judged..].iter_mut().for_each(|subject| {
                    subject.state = State {
                        inverted: !subject.state.inverted,
                        proposes: true,
                        support: Support::Preference,
                        ..subject.state
                    };
                });
                self.judged = self.subjects.len();
                self.state.proposes = true;
            }
            Cue::Echo if self.state.base.is_none() => {
                self.verdict.into_iter().for_each(|last| self.set(last, at))
            }

            _ => {}
        }
    }

    fn other(&mut self, at: usize) {
        let word = self.word(at);
        if word.is_any("is are") && self.ends_part(at) && self.verdict == Some(Attitude::Against) {
            // "X is not allowed, but Y is."
            return self.judge(Attitude::Tolerates, at);
        }
        let is_preference = self.state.support == Support::Preference && !self.state.inverted;
        // "Over" compares in "X over Y" and "use X over Y", but not in "never loop over Y".
        let compares = match &*word.word {
            "over" => {
                self.state.base != Some(Attitude::Against)
                    && at > 0
                    && !self.word(at - 1).is_any("loop loops looping iterate iterates iterating")
            }
            "to" => {
                is_preference
                    && at > self.state.at + 1
                    && !self.clause.items[at..]
                        .iter()
                        .any(|item| self.tokens[item.range.start].is_any("over rather instead"))
            }
            _ => false,
        };
        if self.replacing && word.is_any(if self.state.inverted { "with to into by for as" } else { "from" })
        {
            self.invert(true, at);
        } else if compares && !word.is_code() {
            self.contrast(at);
        } else if word.is_any(", ，")
            && self.state.base.is_none()
            && self.state.at == 0
            && self.state.inverted
        {
            // "Instead of X, Y".
            let continues = self.clause.items[at..].iter().any(|item| item.kind == Kind::Cue(Cue::Use));
            self.state.inverted = continues;
        }
    }

    fn add(&mut self, mention: Option<usize>, at: usize) {
        self.subjects.push(Subject { mention, reading: Reading::default(), state: self.state, at });
    }

    /// A pronoun counts as a subject, or as the object of a verb that is a cue: "use it", but not "commit it".
    fn pronoun(&mut self, at: usize) {
        let before = self.clause.items[..at]
            .iter()
            .rev()
            .find(|item| !self.tokens[item.range.start].is_any("of any using doing all"));
        let is_its_verb = |item: &Item| match item.kind {
            Kind::Cue(Cue::Use) => self.tokens[item.range.start]
                .is_any("use write call import add keep introduce leave reach follow"),
            kind => matches!(kind, Kind::Cue(_)),
        };
        // In "spell it `X`" the pronoun is not what the verb is about.
        let has_object = !self.replacing
            && self.clause.items.get(at + 1).is_some_and(|next| matches!(next.kind, Kind::Mention(_)));
        if before.is_none_or(is_its_verb) && !has_object {
            self.add(None, at);
        }
    }

    fn set(&mut self, base: Attitude, at: usize) {
        self.replacing = false;
        self.state =
            State { base: Some(base), at, from: self.clause.items[at].range.end, ..State::default() };
    }

    fn invert(&mut self, proposes: bool, at: usize) {
        let from = self.clause.items[at].range.end;
        let proposes = self.state.proposes || proposes;
        self.state = State { inverted: !self.state.inverted, proposes, at, from, ..self.state };
    }

    fn contrast(&mut self, at: usize) {
        self.state.base = self.state.base.or(self.verdict.filter(|_| self.judged > 0));
        self.replacing = false;
        self.invert(true, at);
    }

    /// Gives a verdict to the subjects that wait for one or, if none does, to what follows.
    fn judge(&mut self, mut verdict: Attitude, at: usize) {
        let items = &self.clause.items;
        let before = items[..at]
            .iter()
            .rev()
            .find(|item| !self.tokens[item.range.start].is_any("considered really ever even be"));
        let negation =
            before.filter(|item| matches!(item.kind, Kind::Cue(Cue::Not | Cue::Never | Cue::MustNot)));
        if let Some(negation) = negation {
            let is_plain =
                negation.kind == Kind::Cue(Cue::Not) || self.tokens[negation.range.end - 1].is_any("longer");
            verdict = if verdict == Attitude::Against && is_plain {
                Attitude::Tolerates
            } else {
                Attitude::Against
            };
        }
        let copula = (at.saturating_sub(3)..=at)
            .find(|&index| self.word(index).is_any(COPULAS) || self.word(index).is_any("must should"));
        let mut reached = false;
        for subject in &mut self.subjects[self.judged..] {
            // In "using X is fine" the verb gave no order, but in "use X or the build is broken" it did.
            let is_its_predicate = copula.is_some_and(|copula| {
                let between = items.get(subject.at..copula).unwrap_or_default();
                !between.iter().any(|item| self.tokens[item.range.start].is_any(", or and that to"))
            });
            if subject.state.base.is_none() || subject.state.base == Some(Attitude::For) && is_its_predicate {
                subject.state = State { base: Some(verdict), support: Support::Verdict, ..subject.state };
                reached |= subject.mention.is_some();
            }
        }
        let is_mark = !self.word(at).is_word();
        if reached {
            self.state = State::default();
        } else if self.state.base.is_none()
            || is_mark
            || negation.is_some()
            || copula.is_some() && self.state.base == Some(Attitude::For)
        {
            self.set(verdict, at);
        }
        (self.judged, self.verdict) = (self.subjects.len(), Some(verdict));
    }

    /// Whether a word such as "legacy" is a verdict here: it follows "is", or is all that the clause says.
    fn is_label(&self, at: usize) -> bool {
        let items = &self.clause.items;
        let is_filler = |item: &Item| {
            let token = &self.tokens[item.range.start];
            !token.is_word()
                || token.is_any(
                    "the this way style form pattern patterns example examples code syntax api practice",
                )
        };
        let after_copula = at > 0
            && (self.word(at - 1).is_any(COPULAS)
                || self.word(at - 1).is_any("the not") && at > 1 && self.word(at - 2).is_any(COPULAS));
        after_copula && !self.word(at).is_any("new after before do instead")
            || items.iter().enumerate().all(|(index, item)| index == at || is_filler(item))
    }

    /// Whether "not" is that of "X, not Y" or "does not use Y", and no mere description.
    fn negates_object(&self, at: usize) -> bool {
        let next = self.clause.items.get(at + 1);
        let before_use = next.is_some_and(|next| self.tokens[next.range.start].is_any("use to using write"));
        // "New code does not import X" is a rule, but "the loader does not read X" is none.
        let is_custom = at >= 2
            && self.word(at - 2).is_any(SUBJECTS)
            && next.is_some_and(|next| next.kind == Kind::Cue(Cue::Use));
        at == 0
            || is_custom
            || before_use
            || !self.word(at - 1).is_any(COPULAS)
                && !self.word(at - 1).is_any("does did will can would could has have may might")
    }

    /// Whether the verb starts an order of its own, as in "…, use Y", and is not that of "never use X".
    fn starts_order(&self, cue: Cue, at: usize) -> bool {
        let items = &self.clause.items;
        let is_lead = |item: &Item| {
            self.tokens[item.range.start].is_any(SUBJECTS) && !matches!(item.kind, Kind::Mention(_))
        };
        let start = at
            - items[..at]
                .iter()
                .rev()
                .take_while(|item| {
                    is_lead(item) || cue == Cue::Use && item.kind == Kind::Cue(Cue::RightLabel)
                })
                .count();
        let joined = start > 0 && self.word(start - 1).is_any(", and ， und et y");
        let is_unspaced = !self.word(at).text.is_ascii() && self.word(at).text.chars().count() == 1;
        match self.state.base {
            None if cue != Cue::Use || is_unspaced => true,
            // A plural subject states a custom: "test classes use X".
            None if self.word(at).is_any("use write return")
                && at <= 3
                && self.subjects.is_empty()
                && !self.word(at.max(1) - 1).is_any("to the of in") =>
            {
                true
            }
            None | Some(Attitude::For) => {
                // After "and", "type hints" is one more noun.
                start == 0 || joined && !self.clause.has(Cue::Describes) && !self.word(at).is_any("type")
            }
            Some(_) if cue == Cue::Always && self.word(at).is_any("in") => true,
            Some(_) => {
                let in_list = items[at..].windows(2).any(|pair| {
                    self.tokens[pair[0].range.start].is_any(",")
                        && self.tokens[pair[1].range.start].is_any("or nor")
                });
                let starts_mention =
                    items.get(at + 1).is_some_and(|next| next.range.start == items[at].range.start);
                let is_verb = cue != Cue::Use || self.word(at).is_any(PLAIN_VERBS) && !starts_mention;
                joined && is_verb && !in_list && start > self.state.at + 2
            }
        }
    }

    /// "Change" and "move" replace something only when they say with what.
    fn replaces(&self, at: usize) -> bool {
        let verb = &self.word(at).word;
        ["repla", "conver", "rewri", "migrat", "moderni"].iter().any(|stem| verb.starts_with(stem))
            || !verb.starts_with("upd")
                && (at..self.clause.items.len()).any(|index| self.word(index).is_any("to into with for"))
    }

    fn ends_part(&self, at: usize) -> bool {
        at + 1 == self.clause.items.len() || self.word(at + 1).is_any(",")
    }

    fn word(&self, at: usize) -> &'a Token<'a> {
        &self.tokens[self.clause.items[at].range.start]
    }
}
