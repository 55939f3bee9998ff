from io import BytesIO

from pypdf import PdfReader

from pm4py_bonita.writers.pictures import picture_bytes

SVG = """<svg xmlns="http://www.w3.org/2000/svg" width="200" height="100" font-family="sans-serif">
<text x="5" y="20">plain</text><text x="5" y="40" font-weight="bold">bold</text>
<g opacity="0.5"><text x="5" y="60" font-style="italic">italic</text>
<text x="5" y="80" font-style="italic" font-weight="bold">both</text></g></svg>"""


def test_a_pdf_with_several_fonts_is_the_same_each_time():
    (pdf,) = {picture_bytes([SVG], ".pdf") for _ in range(10)}
    text = PdfReader(BytesIO(pdf), strict=True).pages[0].extract_text()
    assert text.split() == ["plain", "bold", "italic", "both"]
