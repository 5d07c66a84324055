"""The choices that stochastic simulation offers: each one's label, and a sentence on it."""

INTEGRATIONS = {
    "monte-carlo": "Monte Carlo",
    "one-node": "One node",
    "gauss-hermite": "Gauss-Hermite",
    "monomial": "Monomial, 2N nodes",
    "monomial-5": "Monomial, 2N² + 1 nodes",
}
INTEGRATION_NOTES = {
    "monte-carlo": "Uses the one shock that was drawn next, and leaves the regression to average the noise away.",
    "one-node": "Sets next period's shock to zero, which is cheap but ignores risk.",
    "gauss-hermite": "A weighted sum over a few values of each shock: very accurate, but costly with many shocks.",
    "monomial": "Moves each of the N shocks up and down in turn, which is exact for cubics.",
    "monomial-5": "Also moves the shocks in pairs, which is exact for polynomials of degree 5.",
}

ACCELERATIONS = {"none": "Plain damping", "anderson": "Anderson"}
ACCELERATION_NOTES = {
    "none": "Moves the coefficients a fixed share of the way to the new fit, as in the paper.",
    "anderson": "Extrapolates from recent iterates, and reaches the same rule in far fewer steps.",
}

RULES = {
    "capital": "Capital",
    "log-capital": "Log capital",
    "marginal-utility": "Marginal utility",
    "consumption": "Consumption",
    "log-consumption": "Log consumption",
    "exp-consumption": "Exponential of consumption",
}
RULE_NOTES = {
    "capital": "The polynomial gives next period's capital.",
    "log-capital": "The polynomial gives the log of next period's capital, which then cannot be negative.",
    "marginal-utility": "The polynomial gives the expectation in the Euler equation, and consumption follows from it.",
    "consumption": "The polynomial gives consumption, and what is left of wealth is next period's capital.",
    "log-consumption": "The polynomial gives the log of consumption, which then cannot be negative.",
    "exp-consumption": "The polynomial gives exp(c): any function of a current variable can be given a rule.",
}

UPDATES = {"directed": "Towards the Euler equation", "product": "The paper's product"}
UPDATE_NOTES = {
    "directed": "Moves the variable so as to save more wherever the Euler equation asks for more saving.",
    "product": "Multiplies the variable by the discounted return, as in section 7.4. That can point the wrong way.",
}

SPECIFICATIONS = {"polynomial": "Polynomial", "exponentiated": "Exponentiated"}
SPECIFICATION_NOTES = {
    "polynomial": "The rule is linear in its coefficients, so one regression fits it.",
    "exponentiated": "The rule is the exponential of a polynomial: always positive, but its fit is nonlinear.",
}

VARIABLES = {"levels": "k and z", "logs": "ln k and ln z", "log-productivity": "k and ln z"}
VARIABLE_NOTES = {
    "levels": "Capital and productivity enter as they are.",
    "logs": "Capital and productivity both enter in logs.",
    "log-productivity": "Capital enters as it is, and productivity in logs.",
}
