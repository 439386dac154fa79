//! Turns pieces into formulas and sets, and tells when one weakening implies another without solving anything.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::piece::{Candidate, Literal, Part, Piece};
use super::problem::Problem;
use super::shape::{Form, Shape, is_response};
use crate::game::{Arena, Budget, FormulaId, Set};
use crate::spectra::ast::{Expr, Formula, Side};

/// A formula for people to read.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wording {
    pub formula: String,
    pub english: String,
}

/// For each clause, the steps that trigger it without meeting it and in which it is still demanded: at once, and eventually.
type Cover = Vec<[Set; 2]>;

/// What is left of one constraint. Lists of pieces with the same cover share one version.
pub type Version = usize;

/// The formulas that stand for some pieces, with their meanings.
pub type Rendered = Rc<[(Formula, FormulaId)]>;

/// The version of each constraint that gives way.
pub type Signature = BTreeMap<usize, Version>;

pub struct Workshop {
    pub problem: Arc<Problem>,
    pub arena: Arena,
    /// The id of each constraint of the original.
    pub originals: Vec<FormulaId>,
    shapes: FxHashMap<usize, (Rc<Shape>, Rc<[Set]>)>,
    responses: FxHashMap<String, bool>,
    literals: FxHashMap<Literal, Set>,
    covers: Vec<Cover>,
    versions: FxHashMap<(usize, Vec<Piece>), Version>,
    version_covering: FxHashMap<(usize, Vec<u64>), Version>,
    implications: FxHashMap<(Version, Version), bool>,
    pub(super) rendered: FxHashMap<(usize, Vec<Piece>), Rendered>,
}

impl Workshop {
    pub fn new(problem: Arc<Problem>, budget: Budget) -> Self {
        let (arena, originals) = Arena::new(&problem.spec, budget);
        Self {
            problem,
            arena,
            originals,
            shapes: FxHashMap::default(),
            responses: FxHashMap::default(),
            literals: FxHashMap::default(),
            covers: Vec::new(),
            versions: FxHashMap::default(),
            version_covering: FxHashMap::default(),
            implications: FxHashMap::default(),
            rendered: FxHashMap::default(),
        }
    }

    pub fn side_of(&self, constraint: usize) -> Side {
        self.problem.spec.constraints()[constraint].side
    }

    pub(super) fn is_response(&mut self, pattern: &str) -> bool {
        let spec = &self.problem.spec;
        *self.responses.entry(pattern.to_owned()).or_insert_with(|| is_response(spec, pattern))
    }

    pub(super) fn set(&mut self, expr: &Expr) -> Set {
        // The parts of a checked formula lower again; only a limit on size can intervene.
        self.arena.condition(&self.problem.spec, expr).unwrap_or_else(|_| crate::game::Stop::MemoryLimit.raise())
    }

    /// A constraint's shape, and for each clause the steps that trigger it without meeting it.
    pub(super) fn anatomy(&mut self, constraint: usize) -> (Rc<Shape>, Rc<[Set]>) {
        if let Some(known) = self.shapes.get(&constraint) {
            return known.clone();
        }
        let problem = self.problem.clone();
        let original = &problem.spec.constraints()[constraint];
        let is_response = original.formula.pattern().is_some_and(|name| self.is_response(name));
        let shape = Shape::new(&problem, &mut self.arena, (original, self.originals[constraint]), is_response);
        let duty = if shape.form == Form::Opaque { Expr::any([]) } else { shape.duty.clone() };
        let unmet = &self.arena.in_range() - &self.set(&duty);
        let open = shape.triggers.iter().map(|trigger| &self.set(trigger) & &unmet).collect();
        self.shapes.entry(constraint).or_insert((shape.into(), open)).clone()
    }

    pub fn shape(&mut self, constraint: usize) -> Rc<Shape> {
        self.anatomy(constraint).0
    }

    /// The part of `open` in which all the guards hold.
    pub(super) fn guarded(&mut self, open: &Set, guards: &[Literal]) -> Set {
        guards.iter().fold(open.clone(), |set, literal| {
            if !self.literals.contains_key(literal) {
                let holds = self.set(&literal.expr(self.problem.spec.variables()));
                self.literals.insert(*literal, holds);
            }
            &set & &self.literals[literal]
        })
    }

    pub(super) fn cover(&mut self, constraint: usize, pieces: &[Piece]) -> Cover {
        let open = self.anatomy(constraint).1;
        let mut cover: Cover = open.iter().map(|_| [self.arena.nothing(), self.arena.nothing()]).collect();
        for piece in pieces {
            let demanded = self.guarded(&open[piece.clause], &piece.guards);
            // What is demanded at once is demanded eventually too.
            cover[piece.clause][usize::from(piece.is_eventual)..].iter_mut().for_each(|set| *set = &*set | &demanded);
        }
        cover
    }

    fn version(&mut self, constraint: usize, pieces: &[Piece]) -> Version {
        let key = (constraint, pieces.to_vec());
        if let Some(&known) = self.versions.get(&key) {
            return known;
        }
        let cover = self.cover(constraint, pieces);
        let fingerprint = cover.iter().flatten().map(Set::fingerprint).collect();
        let alike = self.version_covering.entry((constraint, fingerprint)).or_insert(self.covers.len());
        if self.covers.get(*alike) != Some(&cover) {
            *alike = self.covers.len();
            self.covers.push(cover);
        }
        let version = *alike;
        *self.versions.entry(key).or_insert(version)
    }

    /// Whether `pieces` add up to the whole constraint.
    pub fn is_whole(&mut self, constraint: usize, pieces: &[Piece]) -> bool {
        if pieces.is_empty() {
            return false;
        }
        let clauses: Vec<Piece> = self.shape(constraint).clauses().collect();
        self.version(constraint, pieces) == self.version(constraint, &clauses)
    }

    /// `candidate`, with each constraint that has become whole again no longer counted as lost.
    pub fn normalised(&mut self, mut candidate: Candidate) -> Candidate {
        candidate.lost.retain(|&constraint, pieces| !self.is_whole(constraint, pieces));
        candidate
    }

    pub fn signature(&mut self, candidate: &Candidate) -> Signature {
        let lost = self.normalised(candidate.clone()).lost;
        let version = |(constraint, pieces): (usize, Vec<Piece>)| {
            (constraint, if pieces.is_empty() { DROPPED } else { self.version(constraint, &pieces) })
        };
        lost.into_iter().map(version).collect()
    }

    fn implies(&mut self, strong: Version, weak: Version) -> bool {
        if strong == weak || weak == DROPPED || strong == DROPPED {
            return strong == weak || weak == DROPPED;
        }
        let sets = self.covers[strong].iter().flatten().zip(self.covers[weak].iter().flatten());
        *self
            .implications
            .entry((strong, weak))
            .or_insert_with(|| sets.into_iter().all(|(more, less)| less.is_subset(more)))
    }

    /// Whether the two have the same assumptions, and `strong` plainly asks at least as much of the system.
    pub fn asks_as_much(&mut self, strong: &Signature, weak: &Signature) -> bool {
        let is_covered =
            |(&constraint, &version): (&usize, &Version)| match (weak.get(&constraint), self.side_of(constraint)) {
                (Some(&other), Side::Guarantee) => self.implies(version, other),
                (other, _) => other == Some(&version),
            };
        let loses_no_more = strong.len() <= weak.len() && strong.keys().all(|constraint| weak.contains_key(constraint));
        loses_no_more
            && strong.iter().all(is_covered)
            && weak
                .keys()
                .all(|constraint| self.side_of(*constraint) == Side::Guarantee || strong.contains_key(constraint))
    }

    /// Whether `candidate` plainly demands `part` already.
    pub fn demands(&mut self, candidate: &Candidate, (constraint, piece): &Part) -> bool {
        let Some(pieces) = candidate.lost.get(constraint) else { return true };
        let (version, open) = (self.version(*constraint, pieces), self.anatomy(*constraint).1);
        self.guarded(&open[piece.clause], &piece.guards)
            .is_subset(&self.covers[version][piece.clause][usize::from(piece.is_eventual)])
    }

    /// Whether `part` is all that one of its clauses lacks in `candidate`.
    pub fn completes(&mut self, candidate: &Candidate, (constraint, piece): &Part) -> bool {
        let Some(pieces) = candidate.lost.get(constraint) else { return false };
        let (version, open) = (self.version(*constraint, pieces), self.anatomy(*constraint).1);
        let lacking = &open[piece.clause] - &self.covers[version][piece.clause][usize::from(piece.is_eventual)];
        self.guarded(&lacking, &piece.guards) == lacking
    }

    /// The share of the open steps in which the guarantees no longer demand anything, summed over them.
    pub fn loss(&mut self, candidate: &Candidate) -> u64 {
        let mut loss = 0.0;
        for (&constraint, pieces) in &candidate.lost {
            let (open, cover) = (self.anatomy(constraint).1, self.cover(constraint, pieces));
            let lost =
                open.iter().zip(&cover).flat_map(|(open, kept)| kept.iter().map(move |kept| (open - kept).density()));
            loss += if self.side_of(constraint) == Side::Guarantee { lost.sum() } else { 0.0 };
        }
        (loss * 1e9) as u64
    }

    /// The formulas of `candidate`, each with the position of the constraint that it comes from.
    pub fn formulas(&mut self, candidate: &Candidate) -> Vec<(usize, FormulaId)> {
        let mut formulas = Vec::new();
        for constraint in 0..self.originals.len() {
            match candidate.lost.get(&constraint) {
                None => formulas.push((constraint, self.originals[constraint])),
                Some(pieces) => {
                    formulas.extend(self.render(constraint, pieces).iter().map(|formula| (constraint, formula.1)))
                }
            }
        }
        formulas
    }

    pub fn ids(&mut self, candidate: &Candidate) -> Vec<FormulaId> {
        self.formulas(candidate).into_iter().map(|formula| formula.1).collect()
    }

    pub fn ids_on(&mut self, candidate: &Candidate, side: Side) -> Vec<FormulaId> {
        let ids = self.ids(candidate);
        self.arena.on_side(&ids, side)
    }

    /// A name for each of [`Self::ids`].
    pub fn names(&mut self, candidate: &Candidate) -> Vec<String> {
        let formulas = self.formulas(candidate);
        self.problem.spec.names(formulas.iter().map(|formula| &formula.0))
    }

    pub fn wording(&mut self, formula: &Formula) -> Wording {
        let is_response = formula.pattern().is_some_and(|name| self.is_response(name));
        Wording { formula: formula.to_string(), english: formula.in_english(is_response) }
    }

    /// The operator that gives a part, and a few words on what it demands.
    pub fn describe(&mut self, (constraint, piece): &Part) -> (&'static str, String) {
        let (shape, spec) = (self.shape(*constraint), &self.problem.spec);
        let condition = Expr::all(piece.guards.iter().map(|guard| guard.expr(spec.variables())));
        let (operator, mut words) = (shape.operator(piece), spec.constraints()[*constraint].name.clone());
        words.extend((shape.triggers.len() > 1).then(|| format!(" (case {})", piece.clause + 1)));
        words.extend((operator == "eventually").then_some(" eventually"));
        words.extend((!piece.guards.is_empty()).then(|| format!(" if {condition}")));
        (operator, words)
    }

    /// What stands in place of each constraint that gives way.
    pub fn wordings(&mut self, candidate: &Candidate) -> BTreeMap<usize, Vec<Wording>> {
        let mut worded = |constraint, pieces| {
            self.render(constraint, pieces).iter().map(|formula| self.wording(&formula.0)).collect()
        };
        candidate.lost.iter().map(|(&constraint, pieces)| (constraint, worded(constraint, pieces))).collect()
    }
}

/// The version with no pieces, which needs no analysis of the formula.
const DROPPED: Version = Version::MAX;
