//! Resolving calls and coordinates.

use super::resolve::Resolver;
use super::scope::{Kind, Needs};
use super::{Axes, Function, Node, Term};
use crate::read::syntax::tree::{Dp, Expr, ExprKind, Label, Name, TableName};
use crate::stop::{Result, Span, Stop};
use crate::text::{count, quote};

pub fn builtin_names<'a>() -> impl Iterator<Item = &'a str> {
    let others = ["min", "max", "h", "reward", "next", "capacity", "feedback_capacity"];
    Function::NAMED.into_iter().map(|(name, _)| name).chain(others)
}

pub fn is_builtin_name(name: &str) -> bool {
    builtin_names().any(|builtin| builtin == name)
}

fn check_arity(given: usize, wanted: usize, span: Span, form: impl FnOnce() -> String) -> Result<()> {
    if given == wanted {
        return Ok(());
    }
    let message = format!("expected {}, found {given}", count(wanted, "argument"));
    Err(Stop::invalid(span, message).help(format!("write `{}`", form())))
}

impl Resolver<'_> {
    pub fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Result<(Node, Kind)> {
        let text = name.text.as_str();
        let is_free =
            |(name, _): &(&str, _)| *name == text && !self.is_variable(text) && !self.scope.declared.contains_key(text);
        let named = Function::NAMED.into_iter().find(|(name, _)| *name == text);
        if let Some((_, function)) = named.or_else(|| Function::UNRESERVED.into_iter().find(is_free)) {
            check_arity(arguments.len(), 1, span, || format!("{text}(x)"))?;
            return Ok((Node::Function(function, self.operand(&arguments[0])?.into()), Kind::Value));
        }
        let node = match text {
            "min" | "max" if arguments.is_empty() => {
                return Err(Stop::invalid(span, format!("`{text}` needs at least one argument")));
            }
            "min" => Node::Min(self.terms(arguments, Kind::Value)?),
            "max" => Node::Max(self.terms(arguments, Kind::Value)?),
            "h" | "reward" | "next" => return self.program_call(text, arguments, span),
            _ if self.is_variable(text) => return Err(not_a_function(name)),
            _ => {
                return match self.scope.lookup(text, name.span)? {
                    Some(index)
                        if self.scope.definitions[index].signature.parameters.is_empty() && !arguments.is_empty() =>
                    {
                        Err(not_a_function(name))
                    }
                    Some(index) => self.defined(index, arguments, span),
                    // It is not reserved: a file may give the name its own meaning.
                    None if text == "residual" => self.program_call(text, arguments, span),
                    None => Err(self.unknown_function(name)),
                };
            }
        };
        Ok((node, Kind::Value))
    }

    /// A use of the definition with this index.
    pub fn defined(&mut self, index: usize, arguments: &[Expr], span: Span) -> Result<(Node, Kind)> {
        let definition = &self.scope.definitions[index];
        let signature = &definition.signature;
        check_arity(arguments.len(), signature.parameters.len(), span, || {
            format!("{}({})", definition.name.text, vec!["..."; signature.parameters.len()].join(", "))
        })?;
        // A constant is evaluated once, ahead of its uses, so it adds no depth to them.
        self.uses(signature.needs, if definition.is_constant() { 0 } else { signature.depth }, span)?;
        let arguments = arguments.iter().zip(&signature.parameters).map(|(expr, kind)| Ok(self.infer(expr, *kind)?.0));
        Ok((Node::Defined(index, arguments.collect::<Result<_>>()?), signature.result))
    }

    /// `h(STATE)`, `reward(STATE, u)`, `residual(STATE, u)` or `next(z, u)`.
    fn program_call(&mut self, name: &str, arguments: &[Expr], span: Span) -> Result<(Node, Kind)> {
        let shape = self.scope.shape;
        if shape.dp == Dp::Posterior && name != "h" {
            return Err(Stop::invalid(
                span,
                format!("`{name}` takes one input, and an action of `dp posterior` is a law"),
            )
            .help("an expression of this program may speak of `b` and `h(b)`"));
        }
        if shape.graph.is_none() && shape.dp != Dp::Posterior {
            return Err(Stop::invalid(span, format!("`{name}` needs a graph and a program, and this file has none")));
        }
        if name == "next" && shape.dp != Dp::Belief {
            return Err(Stop::invalid(span, format!("`next` belongs to `dp belief`, and this is `dp {}`", shape.dp))
                .help("`bellcert eval FILE` lists the next states of any program"));
        }
        let (is_h, needs_h) = (name == "h", name == "h" || name == "residual");
        self.uses(Needs { belief: false, program: !is_h, h: needs_h }, 0, span)?;
        if needs_h {
            let early = || {
                if self.scope.finds_h {
                    return Stop::invalid(
                        span,
                        format!("`{name}` needs the values of h, which `find h` leaves to the verifier"),
                    )
                    .help("`bellcert solve` writes them, for a file without `find h`");
                }
                Stop::invalid(span, "`h` is used before it is defined").help("`h` must stand above this, in the file")
            };
            self.uses(Needs::NOTHING, self.scope.h_depth.ok_or_else(early)?, span)?;
        }
        let mut variables = if shape.dp.is_finite() {
            shape.dp_axes().variables()
        } else {
            shape.belief_names().iter().map(|name| name.to_string()).collect()
        };
        let components = variables.len();
        variables.extend((!is_h).then(|| "u".to_owned()));
        check_arity(arguments.len(), variables.len(), span, || format!("{name}({})", variables.join(", ")))?;
        let (state, input) = arguments.split_at(components);
        let mut state =
            if shape.dp.is_finite() { self.labels(state, &shape.dp_axes())? } else { self.terms(state, Kind::Belief)? };
        Ok(match self.labels(input, &Axes::repeat(&shape.inputs, 1))?.pop() {
            None => (Node::H(state), Kind::Value),
            Some(input) if name == "reward" => (Node::Reward(state, Box::new(input)), Kind::Value),
            Some(input) if name == "residual" => (Node::Residual(state, Box::new(input)), Kind::Value),
            Some(input) => (Node::Next(Box::new(state.remove(0)), Box::new(input)), Kind::Belief),
        })
    }

    pub fn coordinate(&mut self, belief: &Expr, labels: &[Expr], span: Span) -> Result<Node> {
        let belief = self.term(belief, Kind::Belief)?;
        let shape = self.scope.shape;
        let which = match belief.node {
            Node::Belief(which) => which,
            // An argument of a `let` function may be either of the two distributions.
            _ if !matches!(shape.dp, Dp::Belief | Dp::Posterior) => {
                return Ok(Node::Coordinate(Box::new(belief), self.terms(labels, Kind::Value)?));
            }
            _ => 0,
        };
        let axes = shape.belief_axes(which);
        let form = || format!("{}[{}]", shape.belief_names()[which], axes.variables().join(", "));
        check_arity(labels.len(), axes.arity(), span, form)?;
        Ok(Node::Coordinate(Box::new(belief), self.labels(labels, &axes)?))
    }

    /// Arguments that must be labels. Those written as literals are checked now.
    fn labels(&mut self, exprs: &[Expr], axes: &Axes) -> Result<Vec<Term>> {
        let integer =
            |expr: &Expr| if let ExprKind::Number(literal) = &expr.kind { literal.to_integer() } else { None };
        let mut terms = self.terms(exprs, Kind::Value)?;
        for ((term, expr), alphabet) in terms.iter_mut().zip(exprs).zip(&axes.0) {
            let literal = match &expr.kind {
                ExprKind::Negate(operand) => integer(operand).map(|value| -value),
                _ => integer(expr),
            };
            if let Some(value) = literal {
                term.node = Node::Label(Label::Integer(value));
            }
            if let Node::Label(label) = &term.node
                && alphabet.position(label).is_none()
            {
                return Err(Stop::invalid(expr.span, alphabet.excludes(label)));
            }
        }
        Ok(terms)
    }

    fn unknown_function(&self, name: &Name) -> Stop {
        match name.text.as_str() {
            "log" => Stop::invalid(name.span, "`log` is ambiguous: its base is not stated")
                .help("write `log2` for bits, or `ln` for the natural logarithm"),
            "log10" => self.unknown_name("log10", name.span).help("write `ln(x) / ln(10)`"),
            "normalize" => {
                Stop::invalid(name.span, "`normalize` stands only for a row of probabilities, or a whole table of rows")
                    .help("write `test(. | q) = normalize([...])`")
            }
            text if TableName::ALL.iter().any(|table| table.keyword() == text) => {
                Stop::invalid(name.span, format!("the table `{text}` cannot be read in an expression"))
                    .help("name the value with `let`, and use the name in both places; `bellcert eval` shows entries")
            }
            text => self.unknown_name(text, name.span),
        }
    }
}

fn not_a_function(name: &Name) -> Stop {
    Stop::invalid(name.span, format!("{} is not a function", quote(&name.text)))
        .help(format!("a product needs its sign: write {}", quote(&format!("{}*(...)", name.text))))
}
