"""The one template of every mail. It is plain Python, because most functions that send mail do not ship Jinja.

Mail clients need tables and inline styles. The style sheet only adds dark mode and narrow screens, so a client that
drops it still shows a complete mail.
"""

from html import escape

from tenantry.base.branding import colors
from tenantry.base.branding.brand import Brand
from tenantry.base.mail.message import Mail, one_line

_FONT = "font-family:-apple-system,BlinkMacSystemFont,'Segoe UI',Roboto,Helvetica,Arial,sans-serif"
_TEXT = f"{_FONT};color:#1a1f36;overflow-wrap:anywhere;word-break:break-word"
_SMALL = f"{_FONT};color:#596171;font-size:14px;line-height:21px;overflow-wrap:anywhere;word-break:break-word"
_PAGE, _LINE = "#f4f5f8", "#e5e8ee"
_TABLE = 'table role="presentation" cellpadding="0" cellspacing="0" border="0"'
_PREVIEW_FILLER = "&#847;&zwnj;&nbsp;" * 60  # or an inbox fills its preview with the text that follows


def as_text(mail: Mail, brand: Brand) -> str:
    paragraphs = [
        one_line(mail.heading or mail.subject),
        one_line(mail.lead),
        "\n".join(f"{label}: {one_line(value)}" for label, value in mail.details),
        f"{mail.button}:\n{mail.link}",
        one_line(mail.footnote),
        brand.name + (f"\nContact support: {brand.support_url.removeprefix('mailto:')}" if brand.support_url else ""),
    ]
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def as_html(mail: Mail, brand: Brand) -> str:
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="supported-color-schemes" content="light dark">
<meta name="format-detection" content="telephone=no, date=no, address=no, email=no">
<title>{_safe(mail.subject)}</title>
<style>{_style_sheet(brand)}</style>
</head>
<body class="page" style="margin:0;padding:0;background:{_PAGE};-webkit-text-size-adjust:100%">
<div style="display:none;max-height:0;overflow:hidden;mso-hide:all">{_safe(mail.lead)}{_PREVIEW_FILLER}</div>
<div role="main">
<{_TABLE} width="100%"><tr><td class="page" align="center" style="padding:32px 12px;background:{_PAGE}">
<!--[if mso]><{_TABLE} width="560"><tr><td><![endif]-->
<{_TABLE} width="100%" style="max-width:560px;table-layout:fixed;text-align:left">
<tr><td style="padding:0 4px 20px">{_masthead(brand)}</td></tr>
<tr><td class="card" style="padding:36px;border:1px solid {_LINE};border-radius:12px;background:#ffffff">
{_content(mail, brand)}
</td></tr>
<tr><td class="muted" style="padding:20px 4px 0;{_SMALL}">{_footer(brand)}</td></tr>
</table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table>
</div>
</body>
</html>
"""


def _style_sheet(brand: Brand) -> str:
    return f"""
@media (max-width:480px) {{
.card {{padding:24px 20px!important}}
.button {{width:100%!important}}
}}
@media (prefers-color-scheme:dark) {{
.page {{background:#12141c!important}}
.card {{background:#1b1e2a!important}}
.card,.ruled {{border-color:#2b3040!important}}
.text {{color:#e8eaf2!important}}
.muted {{color:#a0a7ba!important}}
.link {{color:{colors.as_text_on_dark(brand.color)}!important}}
.filled {{border-color:{colors.mix(brand.color, "#ffffff", 0.25)}!important}}
}}
"""


def _masthead(brand: Brand) -> str:
    """The name is always text, because many clients block images and some cannot show SVG."""
    if brand.logo_url:  # on white, since a dark logo would vanish in dark mode
        image = f'<img src="{escape(brand.logo_url)}" alt="" height="28" style="display:block;max-width:140px;'
        mark = f'<td style="padding:4px;border-radius:8px;background:#ffffff">{image}object-fit:contain"></td>'
    else:
        style = f"{_filled(brand)};{_FONT};font-size:17px;line-height:30px;font-weight:700"
        initial = f'<div aria-hidden="true" style="width:30px">{_safe(brand.name[:1].upper())}</div>'
        mark = f'<td class="filled" align="center" style="{style}">{initial}</td>'
    name = f'<td class="text" style="padding-left:10px;{_TEXT};font-size:18px;font-weight:600">{_safe(brand.name)}</td>'
    return f"<{_TABLE}><tr>{mark}{name}</tr></table>"


def _content(mail: Mail, brand: Brand) -> str:
    heading = f"margin:0 0 12px;{_TEXT};font-size:22px;line-height:29px;font-weight:600"
    footnote = f"margin:24px 0 0;padding-top:20px;border-top:1px solid {_LINE};{_SMALL}"
    return f"""<h1 class="text" style="{heading}">{_safe(mail.heading or mail.subject)}</h1>
<p class="text" style="margin:0 0 24px;{_TEXT};font-size:16px;line-height:25px">{_safe(mail.lead)}</p>
{_details(mail)}
{_button(mail, brand)}
<p class="muted" style="margin:24px 0 0;{_SMALL}">Or paste this link into your browser:<br>
{_link(mail.link, mail.link, brand, "word-break:break-all")}</p>
<p class="muted ruled" style="{footnote}">{_safe(mail.footnote)}</p>"""


def _details(mail: Mail) -> str:
    rows = "".join(
        f'<tr><td class="muted" valign="top" style="padding:0 20px 4px 0;{_SMALL};white-space:nowrap">{_safe(label)}'
        f'</td><td class="text" style="padding:0 0 4px;{_SMALL};color:#1a1f36">{_safe(value)}</td></tr>'
        for label, value in mail.details
    )
    return rows and f'<{_TABLE} style="margin:0 0 20px">{rows}</table>'


def _button(mail: Mail, brand: Brand) -> str:
    """The cell carries the colour and, for Outlook, the padding: Outlook ignores both on a link."""
    label = f"display:block;padding:12px 24px;{_FONT};font-size:16px;line-height:20px;font-weight:600"
    return (
        f'<{_TABLE} class="button"><tr>'
        f'<td class="filled" align="center" style="{_filled(brand)};mso-padding-alt:12px 24px">'
        f'<a href="{escape(mail.link)}" style="{label};color:{colors.text_on(brand.color)};text-decoration:none">'
        f"{_safe(mail.button)}</a></td></tr></table>"
    )


def _footer(brand: Brand) -> str:
    support = f" Need help? {_link(brand.support_url, 'Contact support', brand)}." if brand.support_url else ""
    return f"Sent by {_safe(brand.name).removesuffix('.')}.{support}"


def _filled(brand: Brand) -> str:
    """The border keeps a colour that is close to the background's from losing its shape."""
    border = f"border:1px solid {colors.mix(brand.color, '#000000', 0.14)};border-radius:8px"
    return f"background:{brand.color};color:{colors.text_on(brand.color)};{border}"


def _link(url: str, text: str, brand: Brand, style: str = "") -> str:
    color = colors.as_text_on_light(brand.color)
    return f'<a class="link" href="{escape(url)}" style="color:{color};{style}">{_safe(text)}</a>'


def _safe(text: str) -> str:
    return escape(one_line(text))
