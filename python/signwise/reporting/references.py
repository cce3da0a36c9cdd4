"""The works that a methods paragraph may cite, by the words that cite them."""

from signwise.version import __version__

# fmt: off
WORKS = {
    "Bauer et al., 1986": "Bauer, P., Hackl, P., Hommel, G. and Sonnemann, E. (1986). Multiple "
        "testing of pairs of one-sided hypotheses. Metrika 33, 121-127.",
    "Benjamini and Hochberg, 1995": "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false "
        "discovery rate: a practical and powerful approach to multiple testing. Journal of the "
        "Royal Statistical Society B 57, 289-300.",
    "Benjamini and Yekutieli, 2001": "Benjamini, Y. and Yekutieli, D. (2001). The control of the "
        "false discovery rate in multiple testing under dependency. Annals of Statistics 29, "
        "1165-1188.",
    "Benjamini and Yekutieli, 2005": "Benjamini, Y. and Yekutieli, D. (2005). False discovery "
        "rate-adjusted multiple confidence intervals for selected parameters. Journal of the "
        "American Statistical Association 100, 71-81.",
    "Finner, 1999": "Finner, H. (1999). Stepwise multiple test procedures and control of "
        "directional errors. Annals of Statistics 27, 274-289.",
    "Fithian and Lei, 2022": "Fithian, W. and Lei, L. (2022). Conditional calibration for false "
        "discovery rate control under dependence. Annals of Statistics 50, 3091-3118.",
    "Guo and Romano, 2015": "Guo, W. and Romano, J. P. (2015). On stepwise control of directional "
        "errors under independence and some dependence. Journal of Statistical Planning and "
        "Inference 163, 21-33.",
    "Hochberg, 1988": "Hochberg, Y. (1988). A sharper Bonferroni procedure for multiple tests of "
        "significance. Biometrika 75, 800-802.",
    "Holm, 1979": "Holm, S. (1979). A simple sequentially rejective multiple test procedure. "
        "Scandinavian Journal of Statistics 6, 65-70.",
    "Hothorn et al., 2008": "Hothorn, T., Bretz, F. and Westfall, P. (2008). Simultaneous "
        "inference in general parametric models. Biometrical Journal 50, 346-363.",
    "Leung and Tran, 2024": "Leung, D. and Tran, N. (2024). Adaptive procedures for directional "
        "false discovery rate control. Electronic Journal of Statistics 18. "
        "doi:10.1214/24-EJS2213.",
    "Liu, 1997": "Liu, W. (1997). Control of directional errors with step-up multiple tests. "
        "Statistics and Probability Letters 31, 239-242.",
    "McCarthy and Smyth, 2009": "McCarthy, D. J. and Smyth, G. K. (2009). Testing significance "
        "relative to a fold-change threshold is a TREAT. Bioinformatics 25, 765-771.",
    "Nguyen and Fithian, 2025": "Nguyen, D. T. and Fithian, W. (2025). Controlling the false "
        "discovery rate under a non-parametric graphical dependence model. arXiv:2506.24126.",
    "Pipper et al., 2012": "Pipper, C. B., Ritz, C. and Bisgaard, H. (2012). A versatile method "
        "for confirmatory evaluation of the effects of a covariate in multiple models. Journal of "
        "the Royal Statistical Society C 61, 315-326.",
    "Romano and Wolf, 2005": "Romano, J. P. and Wolf, M. (2005). Exact and approximate stepdown "
        "methods for multiple hypothesis testing. Journal of the American Statistical "
        "Association 100, 94-108.",
    "Shaffer, 1980": "Shaffer, J. P. (1980). Control of directional errors with stagewise "
        "multiple test procedures. Annals of Statistics 8, 1342-1347.",
}
# fmt: on


def cited(text: str) -> list[str]:
    """The reference list of some text, and then signwise itself."""
    own = "The signwise developers. signwise: multiple testing that gets the sign right."
    works = [work for citation, work in WORKS.items() if citation in text]
    return [*works, f"{own} Version {__version__}."]
