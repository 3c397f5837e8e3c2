"""Small invented files in every format."""

import io
import json

import openpyxl

CSV = "u,v,p,w\nZoë,007,0.9,1.5\n007,Bo,1,1200\n"
JSON = """{"format": "stochmatch/1",
"vertices": [{"id": "a", "patience": 2},
{"id": "b"}, {"id": 7}],
"edges": [{"u": "a", "v": "b", "p": 0.5},
{"u": "b", "v": 7, "p": 0.25, "w": 3}]}"""

# One path in every graph format: a to b with p = 0.5, and b to c with p = 0.25.
GRAPHML = """<graphml><key id="k" for="edge" attr.name="p"><default>0.5</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"/><node id="c"/>
<edge source="a" target="b"/>
<edge source="b" target="c"><data key="k">0.25</data></edge>
</graph></graphml>"""
GML = """Creator "a test"
graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]
edge [ source 1 target 2 p 0.5 ]
edge [ source 2 target 3 p 0.25 ] ]"""
NODE_LINK = """{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],
"links": [{"source": 0, "target": 1, "p": 0.5},
{"source": 1, "target": 2, "p": 0.25}]}"""
GEXF = """<gexf><graph><attributes class="edge">
<attribute id="0" title="p"><default>0.5</default></attribute></attributes>
<nodes><node id="1" label="a"/><node id="2" label="b"/><node id="3" label="c"/></nodes><edges>
<edge source="1" target="2"/>
<edge source="2" target="3"><attvalues><attvalue for="0" value="0.25"/></attvalues></edge></edges></graph></gexf>"""
RECORDS = '[{"u": "a", "v": "b", "p": 0.5},\n{"v": "c", "u": "b", "p": 0.25}]'
RECORD_LINES = '{"u": "a", "v": "b", "p": 0.5}\n{"u": "b", "v": "c", "p": "25%"}\n'
PAJEK = '% The chances are its weights.\n*Vertices 3\n1 "a"\n2 "b" 0.1 0.2\n3 c\n*Arcs\n*Edges\n1 2 0.5\n2 3 0.25\n'
DICTIONARIES = "a b {'p': 0.5}\nb c {'p': 0.25}\n"
MARKET = "%%MatrixMarket matrix coordinate real symmetric\n% A path.\n3 3 2\n2 1 0.5\n3 2 0.25\n"

# One pool in every kidney format: the 2-cycle 0-1, an arc 1 to 2, and an altruist who can give to 2.
NAMES = ["Pair 1", "Pair 2", "Pair 3", "Alturist 4"]
WMD = "# NUMBER ALTERNATIVES: 4\n# NUMBER EDGES: 5\n" + "".join(
    f"# ALTERNATIVE NAME {i}: {n}\n" for i, n in enumerate(NAMES, 1)
)
WMD += "1,2,1.0\n2,1,1.0\n2,3,0.0\n1,4,0.0\n4,3,1.0\n"
LEGACY = "4,4\n1,Pair 1 \n2,Pair 2\n3,Pair 3\n4,Altruist 4\n0,1,1\n1,0,1\n1,2,0\n3,2,1\n"
INPUT = "3 3\n0\t1\t1\n1 0 1\n1 2 0\n-1 -1 -1\n"
NDDS = "1 1\n0 2 1\n-1 -1 -1\n"
DELORME = "Nr_Pairs = 3\nNr_NDD = 1\nNr_Arcs = 4\n0,0,1,0,0\n1,0,1,0,0\n2,0,0,1,2\n3,1,1,0,0\n"
DELORME += "(0,1),1,1\n(1,0),1,1\n(1,2),1,0\n(3,2),1,1\n"
DONORS = {"a": ([1], {2: 1}), "b": ([2], {1: 1}), "b2": ([2], {1: 0.5, 3: 0}), "c": ([3], {}), "1": ([], {3: 1})}


def kep(schema, score=lambda value: value):
    paired, outgoing = ("sources", "matches") if schema == 1 else ("paired_recipients", "outgoing_transplants")
    donors = {
        name: {"id": name, paired: own}
        | ({outgoing: [{"recipient": r, "score": score(s)} for r, s in arcs.items()]} if arcs else {})
        for name, (own, arcs) in DONORS.items()
    }
    rest = {"schema": schema, "donors": donors if schema == 3 else [*donors.values()], "recipients": [{"id": 1}]}
    return json.dumps({"data": donors} if schema == 1 else rest, indent=1)


def kep_xml():
    lines = ['<?xml version="1.0"?>', "<data>"]
    for name, (own, arcs) in DONORS.items():
        sources = "".join(f"<sources><source>{recipient}</source></sources>" for recipient in own)
        matches = "".join(f"<match><recipient>{r}</recipient><score>{s}</score></match>" for r, s in arcs.items())
        lines.append(f'<entry donor_id="{name}"><dage>50</dage>{sources}<matches>{matches}</matches></entry>')
    return "\n".join([*lines, "</data>"])


def workbook(sheets, merged=(), hidden=()):
    """A cell is a value, or a value and its number format. The `merged` ranges are on the first sheet."""
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for line, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, shown_as = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(line, column, value).number_format = shown_as
        sheet.sheet_state = "hidden" if name in hidden else "visible"
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(out)
    return out.getvalue()
