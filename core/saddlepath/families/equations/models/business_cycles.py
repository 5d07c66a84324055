"""The built-in model files that have no bounds."""

from saddlepath.contracts.model import Description
from saddlepath.families.equations.models.file_description import Parameter
from saddlepath.families.equations.models.model_file import built_in

_GROUP = "Business cycles and trends"
_NEOCLASSICAL = {
    "alpha": Parameter("Capital share α", "Exponent on capital in production.", (0.1, 0.6)),
    "beta": Parameter("Discount factor β", "Weight on next period's utility.", (0.9, 0.999)),
    "delta": Parameter("Depreciation δ", "Share of capital that wears out in a period.", (0.01, 0.2)),
}

RBC = built_in(
    "rbc",
    Description(
        "Real business cycles",
        "A household works, consumes and saves, while productivity and government spending move at random.",
        citation="After King, Plosser and Rebelo (1988), Journal of Monetary Economics 21(2).",
        group=_GROUP,
    ),
    parameters={
        **_NEOCLASSICAL,
        "gamma": Parameter("Risk aversion γ", "Curvature of utility in consumption; 1 is log utility.", (0.5, 10)),
        "psi": Parameter("Weight on leisure ψ", "The higher it is, the less the household works.", (0.5, 5)),
        "g_bar": Parameter("Mean spending ḡ", "Government spending in the steady state, in goods.", (0, 0.5)),
        "rho_z": Parameter("Persistence of z", "Autocorrelation of log productivity.", (0, 0.99)),
        "rho_g": Parameter("Persistence of g", "Autocorrelation of log government spending.", (0, 0.99)),
        "sigma_z": Parameter("Volatility of z", "Standard deviation of a productivity shock.", (0.001, 0.05)),
        "sigma_g": Parameter("Volatility of g", "Standard deviation of a spending shock.", (0.001, 0.05)),
    },
)

BALANCED_GROWTH = built_in(
    "balanced-growth",
    Description(
        "Balanced growth",
        "Productivity grows for ever, and nothing pins down its level. The steady state has a level and a change for "
        "each variable, and a singular Jacobian.",
        group=_GROUP,
    ),
    parameters={
        **_NEOCLASSICAL,
        "g": Parameter("Growth factor g", "Gross growth of productivity: 1.02 is 2% a period.", (1, 1.1)),
    },
)
