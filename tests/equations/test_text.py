"""SDEs as papers write them, against a drift and a B that are typed separately."""

import re

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import ousym
from ousym import SDE


def formula(text):
    names = set(re.findall(r"[^\W\d]\w*(?!\w|\()", text)) - {"pi"}
    return sympy.sympify(text, {name: sympy.Symbol(name) for name in names})


def agree(first, second):
    return (first - second).applyfunc(sympy.cancel).is_zero_matrix


OU = "x", "[-a*x]", "[[s]]"
KRAMERS = "x v", "[v, (-gamma*v - k*x)/m]", "[[0], [sigma/m]]"
CIR = "r", "[a*(b - r)]", "[[sigma*sqrt(r)]]"
TWO = "X Y", "[-X, -Y]", "[[1, 0], [a, b]]"

READ = {
    # One process in many notations
    "dx = -a*x*dt + s*dW": OU,
    "dx=-a x dt+s dW.": OU,
    "d x = - a x d t + s d W": OU,
    "dx(t) = -a x(t) dt + s dW(t)": OU,
    "dx_t = -a x_t dt + s dB_t": OU,
    "dx + a x dt = s dZ": OU,
    "dx = s dW - dt a x": OU,
    "dx = -a x dt\n   + s dW": OU,
    "dx/dt = -a x + s xi(t)": OU,
    "dx/dt + a x(t) = eta(t) s": OU,
    "d/dt x = -a x + s dW/dt": OU,
    "x' = -a x + s ξ(t)": OU,
    "x'(t) = -a x(t) + s xi_t": OU,
    "ẋ = −a·x + s η(t)": OU,
    "xdot = -a x + s xi(t)": OU,
    "dx = -a x dt + s xi(t) dt": OU,
    r"\dot x = -a*x + s xi(t)": OU,
    r"\dot{x}(t) = -ax(t) + s\,\dot{W}(t)": OU,
    r"$$\mathrm{d}x_t = -ax_t\,\mathrm{d}t + s\,\mathrm{d}W_t.$$": OU,
    r"\[ {\rm d}x = -ax {\rm d}t + s {\rm d}z \]": OU,
    r"\frac{d}{dt}x(t) = -a x(t) + s\xi(t) \label{eq:ou}": OU,
    r"\begin{equation}\dd x = -a x \dd t + s \dd W \tag{1}\end{equation}": OU,
    r"{\displaystyle {\frac {dx_{t}}{dt}}=-a \,x_{t}+s \,\eta (t)}": OU,
    "dx = v dt; m dv = (-gamma v - k x) dt + sigma dW": KRAMERS,
    "dx = v dt, dv = -gamma/m*v dt - k x/m dt + sigma/m dW": KRAMERS,
    "dx/dt = v\nm dv/dt = -gamma v - k x + sigma xi(t)": KRAMERS,
    r"\dot x = v, \qquad m\dot v + \gamma \dot x + kx = \sigma\xi(t)": KRAMERS,
    r"""\left\{ \begin{array}{rcl} \frac{dx}{dt} &=& v, \\[2pt]
        m\frac{\mathrm{d}v}{\mathrm{d}t} &=& -\gamma v \nonumber \\
        && \quad {} - kx + \sigma \xi(t). \end{array} \right.""": KRAMERS,
    "dr = a(b - r) dt + sigma sqrt(r) dW": CIR,
    "dr = a [b - r] dt + sigma √r dW": CIR,
    r"dr_{t}=a(b-r_{t})\,dt+\sigma {\sqrt {r_{t}}}\,dW_{t}": CIR,
    r"dr_t = a\left(b - r_t\right)dt + \sigma r_t^{1/2} dW_t": CIR,
    # Several noises
    "dX = -X dt + dW1; dY = -Y dt + b dW2 + a dW1": TWO,
    "dX = -X dt + dW_x; dY = -Y dt + a dW_x + b dW_y": TWO,
    "X' = -X + xi_1(t); Y' = -Y + a xi_1(t) + b xi_2(t)": TWO,
    r"dX_t = -X_t dt + dW_t^{(1)} \\ dY_t = -Y_t dt + a\,dW_t^{(1)} + b\,dW^{(2)}_t": TWO,
    r"dX_t = -X_t dt + dW_t^1 \\ dY_t = -Y_t dt + a\,dW_t^1 + b\,dW_t^2": TWO,
    r"dX = -X\,dt + dW_{1,t} \\ dY = (aX - Y)\,dt + a\,dX + b\,dW_{2t}": TWO,
    r"dX_{1,t} = X_{2,t}dt; dX_{2,t} = -X_{1,t}^3dt + dW_t": (
        "X_1 X_2", "[X_2, -X_1**3]", "[[0], [1]]"),
    "dX = -X dt + dW^S_t; dY = -Y dt + a dW_t^S + b dW_t^v": TWO,
    "dX = -X dt + dW^1_t; dY = -Y dt + (a dW_t^(1)) + b dW^2_t": TWO,
    r"dX = -X\,dt + d\tilde W_t \\ dY = -Y\,dt + a\,d\widetilde{W}_t + b\,dW_t": TWO,
    "dX^1_t = X^2_t dt; dX^2_t = -(X_t^1)^3 dt + dW_t": ("X_1 X_2", "[X_2, -X_1**3]", "[[0], [1]]"),
    r"dX^{(1)} = X^{(2)} dt \\ dX^{(2)} = -X^{(1)} dt": ("X_1 X_2", "[X_2, -X_1]", "[[0], [0]]"),
    r"\dot X^1 = X^2; \frac{dX^2}{dt} = -X^1": ("X_1 X_2", "[X_2, -X_1]", "[[0], [0]]"),
    # Powers, moduli and multiple angles
    "dX_t = -X^3_t dt + dW_t": ("X", "[-X**3]", "[[1]]"),
    "dv = -g v|v| dt + sqrt(|v - 1|) dW": ("v", "[-g*v*Abs(v)]", "[[sqrt(Abs(v - 1))]]"),
    r"\partial_t v = -g \left|v - 1\right| v + \xi(t)": ("v", "[-g*v*Abs(v - 1)]", "[[1]]"),
    r"d\phi = (\sin 2\phi - \cos 3\phi)\,dt + \cos 2\,dW": (
        "phi", "[sin(2*phi) - cos(3*phi)]", "[[cos(2)]]"),
    # Heston, Black and Scholes, and SABR
    r"""\begin{aligned} dS_t &= \mu S_t\,dt + \sqrt{\nu_t} S_t\,dW_t^S \\
        d\nu_t &= \kappa(\theta - \nu_t)\,dt + \xi\sqrt{\nu_t}\,dW_t^\nu \end{aligned}""": (
        "S nu", "[mu*S, kappa*(theta - nu)]", "[[sqrt(nu)*S, 0], [0, xi*sqrt(nu)]]"),
    r"\frac{dS_t}{S_t} = \mu\,dt + \sigma\,dW_t": ("S", "[mu*S]", "[[sigma*S]]"),
    r"dF_t = \sigma_t F_t^\beta dW_t, \quad d\sigma_t = \alpha\sigma_t dZ_t": (
        "F sigma", "[0, 0]", "[[sigma*F**beta, 0], [0, alpha*sigma]]"),
    # Duffing, van der Pol, FitzHugh and Nagumo, and Lorenz
    r"\dot x = v; \dot v = -\delta v - \alpha x - \beta x^3 + \sqrt{2D}\xi(t)": (
        "x v", "[v, -delta*v - alpha*x - beta*x**3]", "[[0], [sqrt(2*D)]]"),
    "dx = y dt; dy = [μ(1 − x²)y − ω₀²x]dt + σdW": (
        "x y", "[y, μ*(1 - x**2)*y - ω_0**2*x]", "[[0], [σ]]"),
    r"\epsilon \dot v = v - \frac{v^3}{3} - w + I_{\rm ext} \\ \tau\dot w = v+a-bw + D\eta(t)": (
        "v w", "[(v - v**3/3 - w + I_ext)/epsilon, (v + a - b*w)/tau]", "[[0], [D/tau]]"),
    r"dx = \sigma(y-x)dt + dW \\ dy = (x(\rho-z)-y)dt \\ dz = (xy-\beta z)dt": (
        "x y z", "[sigma*(y - x), x*(rho - z) - y, x*y - beta*z]", "[[1], [0], [0]]"),
    # Epidemics and populations, where S, I, E, N and d are ordinary letters
    "dS = (L - b S I/N - d S) dt - s S I dB; dI = (b S I/N - 2 I) dt + s S I dB": (
        "S I", "[L - b*S*I/N - d*S, b*S*I/N - 2*I]", "[[-s*S*I], [s*S*I]]"),
    r"\dot x = ax - bxy + x\xi_1(t) \\ \dot y = -cy + dxy + y\xi_2(t)": (
        "x y", "[a*x - b*x*y, -c*y + d*x*y]", "[[x, 0], [0, y]]"),
    r"dx = (b - dx)\,dt + dW": ("x", "[b - d*x]", "[[1]]"),
    r"\frac{dx}{dt} + dx = b + \xi(t)": ("x", "[b - d*x]", "[[1]]"),
    "dx = -d x dt + d dW": ("x", "[-d*x]", "[[d]]"),
    "dx = -d*x dt + d_1 dW": ("x", "[-d*x]", "[[d_1]]"),
    "delta dx = -width x dt + dT dW": ("x", "[-width*x/delta]", "[[dT/delta]]"),
    "dx/dt + damping x = xi(t)": ("x", "[-damping*x]", "[[1]]"),
    "ddelta = -delta dt + dW": ("delta", "[-delta]", "[[1]]"),
    "dN = r N(1 - N/K) dt + s N dW": ("N", "[r*N*(1 - N/K)]", "[[s*N]]"),
    r"dN = rN\left(1 - \frac{N}{K}\right)dt + N\,dW": ("N", "[r*N*(1 - N/K)]", "[[N]]"),
    # Circuits and phases
    "dq = i dt; L di = (E - R i - q/C) dt + s dW": (
        "q i", "[i, (E - R*i - q/C)/L]", "[[0], [s/L]]"),
    "dI = -R/L*I dt + s/L dW": ("I", "[-R*I/L]", "[[s/L]]"),
    "dI/dt = -I + s/L xi(t)": ("I", "[-I]", "[[s/L]]"),
    "dθ = (Δ − K sin θ) dt + √(2D) dW": ("θ", "[Δ - K*sin(θ)]", "[[sqrt(2*D)]]"),
    r"\frac{\hbar}{2eR}\dot\varphi = I - I_c\sin\varphi + \xi(t)": (
        "varphi", "[2*e*R*(I - I_c*sin(varphi))/hbar]", "[[2*e*R/hbar]]"),
    "dx = -sin^2 x dt - e^-x dW  # a comment": ("x", "[-sin(x)**2]", "[[exp(-x)]]"),
    "dx = -sin x cos x dt + dW": ("x", "[-sin(x)*cos(x)]", "[[1]]"),
    r"dx = (e^{-x} - \ln x)\,dt + 2^x dW": ("x", "[exp(-x) - log(x)]", "[[2**x]]"),
    "dx_t = 2^x_t dt + e^2 dW": ("x", "[2**x]", "[[e**2]]"),
    "dx = −θx dt + 0.5 dW": ("x", "[-θ*x]", "[[1/2]]"),
    # Coloured noise, a variable named like a noise, and none at all
    "x' = -x + eta(t); tau eta' = -eta + xi(t)": ("x eta", "[eta - x, -eta/tau]", "[[0], [1/tau]]"),
    "dB = -B dt + dW": ("B", "[-B]", "[[1]]"),
    "dx = -x^3/3 dt": ("x", "[-x**3/3]", "[[0]]"),
}  # fmt: skip


@pytest.mark.parametrize("text", READ)
def test_it_reads_what_the_paper_means(text):
    names, drift, noise = READ[text]
    sde, B = SDE(text), sympy.Matrix(formula(noise))
    assert sde.variables == tuple(map(sympy.Symbol, names.split()))
    assert agree(sde.drift, sympy.Matrix(formula(drift)))
    assert agree(sde.Q, B * B.T / 2)
    assert SDE(str(sde)) == sde
    if str(sde).isascii():  # LaTeX spells out Greek letters
        assert SDE(sympy.latex(sde)) == sde


REFUSED = {
    "dx = -x t dt + dW": "equation 1: The time t",
    "dx = v dt; dv = cos(w t) dt + dW": "equation 2: The time t",
    "dx = sin(t) dt + dW": "The time t",
    "dx = -x(t - tau) dt + dW": "The time t",
    "dx/dt = F(t) - x + xi(t)": r"F\(t\) depends on the time",
    "dx/dt = -x + Gamma(t)": "not a noise",
    "dr_t = (theta_t - r_t) dt + dW_t": "theta_t depends on the time",
    "dr_t = (r - r_t) dt + dW_t": "Both r_t and r",
    "d^2x/dt^2 = -x + xi(t)": "second derivative",
    "x'' + x' = xi(t)": "second derivative",
    "ẍ = -x + xi(t)": "second derivative",
    r"\ddot x = -x + xi(t)": "second derivative",
    r"m\ddot{x} + \gamma\dot{x} = \xi(t)": "second derivative",
    r"\frac{d^2 x}{d t^2} = \xi(t)": "second derivative",
    "dx = -a/b x dt + dW": "denominator",
    "dx = -1/m (x - 1) dt + dW": "denominator",
    "dx = -a/b**2 x dt + dW": "denominator",
    "dx = -a/-b x dt + dW": "denominator",
    r"dx = -x/2\tau\,dt + dW": "denominator",
    "dx = -x dt + √2D dW": "root",
    "dx = -sin 2 a x dt + dW": "argument of sin",
    "dx = -x dt + sqrt 2 D dW": "argument of sqrt",
    r"dx = (x^{eq} - x)\,dt + dW": "label",
    r"dx = (x^{\mathrm{eq}} - x)\,dt + dW": "label",
    "dx = (x^0 - x) dt + dW": "label",
    r"dx_i = (x_{i+1} - x_i)\,dt + dW_i": "each index",
    r"d\delta x = -k\,\delta x\,dt + dW": "one variable or a product",
    r"\delta\dot x = -k\,\delta x + \xi(t)": "one variable or a product",
    "dx = -x dt + dB^H_t": "fractional",
    "dx^2 = -x dt + dW": "not linear",
    r"dx = -\sin\omega x\,dt + dW": "argument of sin",
    "dx = -sinc x dt + dW": "not a known function",
    "dx = f(x) dt + dW": r"f\(...\) looks like a function",
    "dx = -x dt + sigma (x) dW": "looks like a function",
    r"dx = -x\,dt + \Theta (x - 1)\,dW": "looks like a function",
    r"dx = \phi(2x)\,dt + dW": "looks like a function",
    "dx = sigmoid(x - 1) dt + dW": "looks like a function",
    "dx = -V'(x) dt + dW": "no equation",
    r"\dot x = -U'(x) + \xi(t)": "no equation",
    "dx_1 = x_2 dt; dx_2 = -x_1x_2 dt": "x_1x_2 could be a product",
    r"dx_t = -x_{t-\tau} dt + dW_t": "no delay",
    "dx = e^-a x dt + dW": "whole exponent",
    "dx = e^2x dt + dW": "whole exponent",
    "dx = x^1/2 dt + dW": "whole exponent",
    "dx = -x dt + x o dW": "Stratonovich",
    "dx = dt % 2 + dW": "out of place",
    r"dx = \infty\,dt": "not a finite number",
    "x' = xi(t), <xi(t) xi(s)> = 2 D delta(t - s)": "unit strength",
    "dx = -kx dt + dW": "kx could be a product",
    "dx = y dt; dy = -2*xy*dt + dW": "xy could be a product",
    "dx = -x + dW": "neither dt nor a noise",
    "dx = -xdt + dW": "neither dt nor a noise",
    "dx = -x dt + dN": "neither dt nor a noise",
    "dx = -x dt + s xi(t)": "not linear",
    "dx/dt = -x + dW": "equation for a derivative",
    "dx = -x dt + dW1 dW2": "not linear",
    "dx = -x dt + sqrt(dt) dW": "not linear",
    "dx/dt = -x + xi(t)^2": "not linear",
    "dx = (b - dx) dt + dW": r"d\*x",
    "dx = -x dt + (dW)^2": "not linear",
    "dx = -x dt + dW^2": "square of a noise",
    "dx = W dt + dW": "W could be a noise",
    "dx/dt = -x + s xi": "xi could be a noise",
    "dx = -x dt + dW1 + dW_1": "look alike",
    "dθ = -theta dt + dW": "look alike",
    "dx = -x dt + dW; dx = x dt": "one equation for each variable",
    "dx + dy = dt + dW": "one equation for each variable",
    "dx + dy = dt; 2 dx + 2 dy = dW": "cannot be solved",
    "dx/dt = dy/dt + xi(t)": "no equation",
    "dx = -x dt + dW, x(0) = 1": "equation 2: The left side",
    r"dX_t = -X_t\,dt + dW_t, \quad X_0 = x": "equation 2: The left side",
    r"dx = -kx\,dt + dW, \quad k > 0": "equation 2: .* is not one equation",
    "dx = -x dt + dW   (2)": "label",
    "dx = v dt dv = dW": "not one equation",
    "dx = -x dt\ns dW": "equation 2",
    r"d\ln S = \mu\,dt + dW": "no differential of a variable",
    "d(x^2) = dt + dW": "no differential of a variable",
    "df(x) = dt + dW": "looks like a function",
    r"d\mathbf{X} = A\mathbf{X}dt + dW": "mathbf",
    "dx = x ∘ dW1 + x dW2": "Use one calculus",
    "dx = x ∘ dt + dW": "just before a noise",
    "dx = dW1 + dW2; dW1 dW3 = r dt": "no new correlation",
    "dx = dW1 + dW2; dW1 dW2 = 2 dt": "semidefinite",
    "dx = sqrt(-1) x dt + dW": "complex",
    "dx = -e x dt + e^x dW": "both a parameter",
    "dx = v dt\ndv = -\theta v dt + dW": "lost a backslash",
    "dx = __import__('os').getcwd() dt": "equation 1",
    "": "empty",
}


@pytest.mark.parametrize("text", REFUSED)
def test_it_refuses_by_name_what_it_does_not_understand(text):
    with pytest.raises(ousym.InputError, match=REFUSED[text]):
        SDE(text)


def test_a_name_that_ends_in_a_variable_is_a_parameter_beside_a_product_sign():
    with pytest.warns(ousym.DoubtfulInputWarning, match="kx is taken as one parameter"):
        assert SDE("dx = -kx*x dt + dW").drift[0] == formula("-kx*x")


def test_an_i_that_turns_a_variable_is_doubted():
    with pytest.warns(ousym.DoubtfulInputWarning, match="real parameter"):
        SDE("dz = (i w - 1) z dt + dW")
    assert SDE("dx = (i - x) dt + dW").linearize().mean[0] == formula("i")


def test_a_parameter_may_be_named_in_latex():
    sde = SDE(r"dx = -\varepsilon x\,dt + dW")
    assert sde.subs({r"\varepsilon": 2}) == SDE("dx = -2 x dt + dW")


def test_a_circle_means_stratonovich():
    converted = SDE("dx = (s^2/2 - 1) x dt + s x dW1 + dW2")
    assert SDE(r"dx = -x\,dt + s x \circ dW_1 + dW_2") == converted
    assert SDE("dx/dt = -x + s x xi(t) + eta(t)", calculus="Stratonovich") == converted
    with pytest.raises(ousym.InputError, match="Stratonovich"):
        SDE("dx = x ∘ dW", calculus="ito")


def test_correlations_follow_the_numbers_of_the_noises():
    text = "dx = dW3; dy = dW1; dz = dW2"
    sde = SDE(text, correlation=[[1, "r", 0], ["r", 1, 0], [0, 0, 4]])
    assert sympy.Matrix(formula("[[4, 0, 0], [0, 1, r], [0, r, 1]]")) == 2 * sde.Q
    assert sde == SDE(f"{text}; dW2 dW1 = r dt; dW3 dW3 = 4 dt") == SDE(str(sde))


PIECES = [*"xy()+-*/^ d'=;_t2", "dt", "dW", "dx", "(t)", "xi", "sin", "∘", r"\dot", "{", "}", "e"]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.sampled_from(["", "dx = ", "dx/dt = "]), st.lists(st.sampled_from(PIECES), max_size=8))
@pytest.mark.filterwarnings("ignore::ousym.DoubtfulInputWarning")
def test_any_text_is_refused_or_leaves_no_differential_behind(start, pieces):
    try:
        sde = SDE(start + "".join(pieces) + " dt + dW")
    except ousym.OUError:
        return
    names = {symbol.name for symbol in sde.drift.free_symbols | sde.Q.free_symbols}
    assert names.isdisjoint({"t", "dt", "dW", "dx"})
