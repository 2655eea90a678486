//! Runs a program, and records the functions that its expressions give.

use std::rc::Rc;

use rabbit_lambda::syntax::Expression;

#[derive(Clone)]
pub enum Value<'p> {
    Number(i64),
    Closure(&'p Expression, Env<'p>),
}

#[derive(Clone, Default)]
pub struct Env<'p>(Option<Rc<(&'p str, Value<'p>, Env<'p>)>>);

impl<'p> Env<'p> {
    fn with(&self, name: &'p str, value: Value<'p>) -> Self {
        Self(Some(Rc::new((name, value, self.clone()))))
    }

    fn get(&self, name: &str) -> Value<'p> {
        let (bound, value, outer) = &**self.0.as_ref().unwrap();
        if *bound == name { value.clone() } else { outer.get(name) }
    }
}

pub enum Stop<'p> {
    Raised(&'p str),
    /// A type error, or the end of the fuel.
    Stuck,
}

pub struct Run<'p> {
    pub fuel: u32,
    /// Each expression that gave a function, with that function.
    pub seen: Vec<(&'p Expression, &'p Expression)>,
}

impl<'p> Run<'p> {
    pub fn eval(&mut self, e: &'p Expression, env: &Env<'p>) -> Result<Value<'p>, Stop<'p>> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Stuck)?;
        let value = match e {
            Expression::Number(n) => Value::Number(*n),
            Expression::Variable(x) => env.get(x),
            Expression::Function(..) => Value::Closure(e, env.clone()),
            Expression::Sum(a, b) => match (self.eval(a, env)?, self.eval(b, env)?) {
                (Value::Number(a), Value::Number(b)) => Value::Number(a.wrapping_add(b)),
                _ => return Err(Stop::Stuck),
            },
            Expression::Call(_, operator, operand) => {
                let callee = self.eval(operator, env)?;
                let argument = self.eval(operand, env)?;
                let Value::Closure(Expression::Function(f, x, body), outer) = &callee else {
                    return Err(Stop::Stuck);
                };
                self.eval(body, &outer.with(f, callee.clone()).with(x, argument))?
            }
            Expression::Let(x, bound, body) => {
                let value = self.eval(bound, env)?;
                self.eval(body, &env.with(x, value))?
            }
            Expression::If(test, yes, no) => match self.eval(test, env)? {
                Value::Number(0) => self.eval(no, env)?,
                _ => self.eval(yes, env)?,
            },
            Expression::Raise(name) => return Err(Stop::Raised(name)),
            Expression::Try(body, name, handler) => match self.eval(body, env) {
                Err(Stop::Raised(raised)) if raised == name => self.eval(handler, env)?,
                outcome => outcome?,
            },
        };
        if let Value::Closure(function, _) = value {
            self.seen.push((e, function));
        }
        Ok(value)
    }
}
