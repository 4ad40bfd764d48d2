"""The claims as formulas: each as the paper prints it, and as corrected."""

from polysym.core.display import Math

_MASS = r"\int |w_{(k,l)}|\,r\,dr"
_WEIGHTS = r"\sum |\text{weights}| \le "
_ERROR = r"|\text{error}| \le "
_ANGULAR = r"\frac{%d\pi\,\zeta(2D+1)}{M^{2D+1}} \sum_{k \le K} M_{k,l}(f)"
_EXACT = Math(
    "Q(f) = ∫ f w for f = r^(2s+k) Y(k,l), s ≤ 2N - 1, k ≤ M - 1 - K",
    r"Q(f) = \int f w \text{ for } f = r^{2s+k} Y_{(k,l)},\ s \le 2N - 1,\ k \le M - 1 - K",
)

NORMALIZATION = (
    Math("(π/M) Σ λ Y(0,1) = ∫ w", r"\frac{\pi}{M} \sum \lambda\,Y_{(0,1)} = \int w"),
    Math("(2π/M) Σ λ Y(0,1) = ∫ w", r"\frac{2\pi}{M} \sum \lambda\,Y_{(0,1)} = \int w"),
)
POINTS = (
    Math("nodes ≤ (2K - 1) N M", r"\text{nodes} \le (2K - 1) N M"),
    Math("nodes ≤ (2K + 1) N M", r"\text{nodes} \le (2K + 1) N M"),
)
STABILITY = (
    Math("Σ|weights| ≤ √π ‖w‖", _WEIGHTS + r"\sqrt{\pi}\,\|w\|"),
    Math(
        "Σ|weights| ≤ c Σ(k ≤ K) ∫|w(k,l)| r dr, with c = √(2π), "
        "or 2√π where M divides 2k for a cosine mode k ≥ 1",
        _WEIGHTS + rf"c \sum_{{k \le K}} {_MASS},\ c = \sqrt{{2\pi}}, \text{{ or }} 2\sqrt{{\pi}}"
        r"\text{ where } M \text{ divides } 2k \text{ for a cosine mode } k \ge 1",
    ),
)
CHEBYSHEV = Math("Σ|λ| t^(-k/2) ≤ ∫|w(k,l)| r dr", rf"\sum |\lambda_j|\,t_j^{{-k/2}} \le {_MASS}")
EXACTNESS = (
    _EXACT,
    Math(
        _EXACT.text + ", and k ≤ K or w(k,l) = 0",
        _EXACT.latex + r", \text{ and } k \le K \text{ or } w_{(k,l)} = 0",
    ),
)
TRUNCATION = (
    Math(
        "|error| ≤ √(2π) ‖∂²f/∂φ²‖ ‖w‖ / K^(2p)",
        _ERROR + r"\frac{\sqrt{2\pi}}{K^{2p}} \|\partial_\varphi^2 f\|_\infty \|w\|",
    ),
    Math(
        "|error| ≤ √(2π) ‖∂^(2p) f/∂φ^(2p)‖ Σ(k > K) ∫|w(k,l)| r dr / (K + 1)^(2p)",
        _ERROR + r"\frac{\sqrt{2\pi}}{(K+1)^{2p}} \|\partial_\varphi^{2p} f\|_\infty "
        rf"\sum_{{k \gt K}} {_MASS}",
    ),
)
RADIAL = Math(
    "|error| ≤ Σ ‖g^(2N)‖ / ((2N)! κ²) < ∞",
    _ERROR + r"\sum_{k \le K} \frac{\|g^{(2N)}\|_\infty}{(2N)!\,\kappa^2} \lt \infty",
)
ANGULAR = (
    Math(
        "|error| ≤ 2π ζ(2D + 1) Σ M(k,l)(f) ∫ w(k,l) r dr / M^(2D+1)",
        _ERROR + _ANGULAR % 2 + r"\int w_{(k,l)}\,r\,dr",
    ),
    Math(
        "|error| ≤ 4π ζ(2D + 1) Σ M(k,l)(f) ∫|w(k,l)| r dr / M^(2D+1)",
        _ERROR + _ANGULAR % 4 + _MASS,
    ),
)
