import cvxpy
import numpy as np
import pytest

from abm.economics.response import respond
from abm.solvers.ellipsoid import Ellipsoid, minimise
from abm.solvers.solve import solve
from scenarios.studies.paper.figures import two_route_market
from scenarios.studies.paper.lmi import lmi_oracle, quadratic_as_lmi
from scenarios.studies.paper.matrix_form import PaperForm
from tests.markets import changed
from tests.support import case, seeds


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")  # It is held to 1e-6 below.
@pytest.mark.parametrize("seed", seeds(6, 40))
def test_random_inequalities_agree_with_cvxpy(seed):
    rng = np.random.default_rng(seed)
    n, cost = seed % 5 + 1, rng.normal(size=seed % 5 + 1)
    inequalities = [quadratic_as_lmi(-np.eye(n), np.zeros(n), 25.0)]
    for size in rng.integers(2, 6, 2):
        matrices = rng.normal(size=(n + 1, size, size))
        matrices[0] = matrices[0] @ matrices[0].T + 0.1 * np.eye(size)
        inequalities.append(matrices + matrices.transpose(0, 2, 1))
    z = cvxpy.Variable(n)
    constraints = [m[0] + sum(z[i] * m[i + 1] for i in range(n)) >> 0 for m in inequalities]
    peer = cvxpy.Problem(cvxpy.Minimize(cost @ z), constraints).solve(solver="CLARABEL")
    result = minimise(lmi_oracle(cost, inequalities), Ellipsoid(np.zeros(n), 5.0))
    assert result.stop == "converged"
    assert result.value == pytest.approx(peer, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    "name",
    [
        "paper-public-hour-mean",
        "paper-public-hour",
        "six-public-hour",
        "six-private-hour-floor",
        "six-public-hour-cross",
    ],
)
def test_the_papers_form_agrees_with_the_main_path(name):
    market = case(name).market
    assert PaperForm(market).solve().point == pytest.approx(solve(market).response.rates, rel=1e-6)


@pytest.mark.parametrize("ownership", ["public", "private", "welfare"])
def test_it_agrees_on_the_two_routes_of_figures_2_and_3(ownership):
    market = two_route_market(ownership)
    assert PaperForm(market).solve().point == pytest.approx(solve(market).response.rates, rel=1e-4)


def test_it_agrees_on_the_papers_own_problem_52_to_55():
    market = case("paper-public-route-mean").market
    found = respond(market, PaperForm(market).solve().point).totals.passengers
    assert found == pytest.approx(solve(market).objective, rel=1e-9)


def test_the_airlines_return_is_convex_where_the_paper_says_concave():
    airlines = PaperForm(case("paper-public-route").market).quadratics[-1]
    assert np.linalg.eigvalsh(airlines[1:, 1:]).min() > 0


def test_it_refuses_what_is_not_convex_or_outside_the_papers_assumptions():
    with pytest.raises(ValueError, match="not concave"):
        quadratic_as_lmi(np.diag([-1.0, 0.1]), np.zeros(2), 1.0)
    with pytest.raises(ValueError, match="fleet slack"):
        PaperForm(changed(case("six-public-hour").market, fleet_hours=10))
