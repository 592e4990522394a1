"""The pattern of the placeholders that a program fills in, such as `%1$d` and `{name}`."""

_NAME = "[A-Za-z_][A-Za-z0-9_]{0,80}"
_FIELD = r"[A-Za-z0-9_.]{0,80}(?:[:!,][!-z]{0,40})?"  # With any format, as in `{0:N2}`.
_ARGUMENT = rf"(?:[0-9]{{1,2}}\$|\({_NAME}\)|<(?!PRI){_NAME}>)?"
_WIDTH = r"[-+#']{0,3}(?:[0-9]{1,3}|\*)?(?:\.(?:[0-9]{1,3}|\*))?"
_CONVERSION = r"(?:(?:hh|ll|[hlLqjzt])[diouxX]|[lL][cefgs]|<PRI[a-zA-Z0-9]{1,9}>|[A-Za-z@])"
_SUFFIX = "ig|[1-9][0-9]?[a-z]{3}"  # Of a percentage: German 20 %ige, Turkish %50den.

# It suits both `re` and `regex`, and has no group. Earlier alternatives win.
PLACEHOLDER = "|".join(
    [
        "%%",
        rf"%[A-Za-z_]{{2}}{_NAME}%(?![A-Za-z0-9])|%#@{_NAME}@",  # Windows and Symfony; Apple.
        "%[A-Z]{4}[A-Z0-9_]{0,80}",  # LibreOffice.
        r"%L?[1-9](?![0-9A-Za-z$]|[.,][0-9])",  # Qt. Turkish writes a percentage as %25.
        rf"%(?<![0-9]%)(?!{_SUFFIX}){_ARGUMENT}{_WIDTH}{_CONVERSION}",  # printf, but not `50%off`.
        rf"\{{\{{{_FIELD}\}}\}}|\{{{_FIELD}\}}|%\{{{_FIELD}\}}|\$\{{{_FIELD}\}}",
        rf"\$\({_NAME}\)|\$(?<![A-Za-z]\$){_NAME}(?:\$(?![A-Za-z]))?",  # Shells, but not `US$m`.
    ]
)
