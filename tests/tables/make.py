"""Writes the files of this folder with the programs that users have.

It needs numpy, scipy and pandas, and `octave-cli` and `soffice` on the path. A name says which table a file holds:
test.* is TEST, channel.* is CHANNEL, and so on.
"""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

os.chdir(Path(__file__).parent)

# No two axes can be swapped unnoticed.
TEST = np.array([[0.75, 0.25], [0.375, 0.625], [0.5625, 0.4375], [0.125, 0.875]])
CHANNEL = np.array([[[0.5, 0.25, 0.25], [0.75, 0, 0.25]], [[0, 0.125, 0.875], [0.375, 0.5, 0.125]]])
NEXT_STATE = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 1], [0, 1], [1, 0]]])
H = np.array([0, 0.5, -1.25, 3])
THIRDS = np.array([[2, 1], [1, 2]]) / 3

np.save("test.npy", TEST)
np.save("test.fortran_single.npy", np.asfortranarray(TEST.reshape(2, 2, 2), dtype=np.float32))
np.save("test.big_endian.npy", TEST.astype(">f8").reshape(4, 1, 2))
np.save("channel.fortran.npy", np.asfortranarray(CHANNEL))
np.save("next_state.npy", NEXT_STATE.astype(np.int64))
np.save("next_state.bool.npy", NEXT_STATE.astype(bool))
np.save("next_state.big_endian.npy", NEXT_STATE.astype(">u2"))
np.save("h.npy", H)
np.save("thirds.single.npy", THIRDS.astype(np.float32))
np.save("bad.pickled.npy", TEST.astype(object))
np.save("bad.complex.npy", TEST.astype(complex))
np.save("bad.records.npy", pd.DataFrame(TEST).to_records())
np.save("bad.transposed.npy", TEST.T)
np.savez("bad.npz", test=TEST)

np.savetxt("test.savetxt.txt", TEST)
np.savetxt("test.savetxt.csv", TEST, fmt="%.6f", delimiter=",", header="y=0,y=1", footer="2 columns")
np.savetxt("h.savetxt.txt", H)
np.savetxt("thirds.savetxt.txt", THIRDS)

frame = pd.DataFrame(TEST)
frame.to_csv("test.pandas.csv")
frame.to_csv("test.pandas_no_index.csv", index=False)
frame.to_csv("test.pandas_no_header.csv", header=False)
frame.to_csv("test.pandas_utf16.txt", sep="\t", encoding="utf-16")
frame.to_csv("test.pandas_german.csv", sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n")
Path("test.pandas_printed.txt").write_text(frame.to_string())
words = pd.MultiIndex.from_product([[0, 1], [0, 1]], names=["y1", "y2"])
labelled = pd.DataFrame(TEST, index=words, columns=["y=0", "y=1"])
labelled.iloc[[2, 0, 3, 1], ::-1].to_csv("test.pandas_shuffled.csv")
pd.DataFrame(TEST, index=words).stack().rename("p").reset_index().to_csv("test.pandas_long.csv")
pd.DataFrame(CHANNEL.reshape(4, 3)).to_csv("channel.pandas.csv")
pd.DataFrame(NEXT_STATE.reshape(6, 2)).to_csv("next_state.pandas.csv")
pd.Series(H).to_csv("h.pandas.csv")
pd.Series(H).to_csv("h.pandas_no_index.csv", index=False)

scipy.io.savemat("test.scipy.mat", {"P": TEST, "note": "one array"})
scipy.io.savemat("test.scipy_sparse.mat", {"P": scipy.sparse.csc_matrix(TEST)})
scipy.io.savemat("h.scipy.mat", {"V": H}, do_compression=True)
scipy.io.savemat("bad.version4.mat", {"P": TEST}, format="4")

with tempfile.TemporaryDirectory() as scratch:
    scipy.io.savemat(f"{scratch}/in.mat", {"P": TEST, "W": CHANNEL, "N": NEXT_STATE.astype(float), "V": H})
    script = f"""
        load {scratch}/in.mat
        F = single(P); C = P + 1i; L = logical(N); I = int32(N); M = N + 1; K = {{P}}; S = sparse(P); s = 'text';
        run.note = s; run.best.P = P;
        save -v7 workspace.v7.mat P W V F C L I M K S s run
        save -v6 workspace.v6.mat P W V F C L I M K S s run
        save -ascii test.octave_ascii.txt P
        csvwrite('test.octave.csv', P);
        save_header_format_string('# Created by Octave');
        save -text bad.octave_text.mat P
    """
    subprocess.run(["octave-cli", "--no-history", "--eval", script], check=True)

    # A sheet with a title, an empty row, an empty column, and percentages that are shown with decimal commas.
    def row(*cells: object) -> str:
        """Numbers get the style of a percentage."""
        number = '<t:table-cell t:style-name="p" o:value-type="percentage" o:value="{}"/>'
        text = '<t:table-cell o:value-type="string"><x:p>{}</x:p></t:table-cell>'
        return "<t:table-row>{}</t:table-row>".format(
            "".join((text if isinstance(it, str) else number).format(it) for it in cells)
        )

    spaces = {"o": "office", "t": "table", "x": "text", "s": "style", "n": "datastyle"}
    declared = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for key, name in spaces.items()
    )
    rows = [row("Testverteilung für k = 2; Lauf 7"), row(""), row("", "Knoten", "y = 0", "y = 1")]
    rows += [row("", word, *shares) for word, shares in zip(["00", "01", "10", "11"], TEST)]
    Path(scratch, "sheet.fods").write_text(f"""<?xml version="1.0" encoding="UTF-8"?>
        <office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" {declared}
            office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.spreadsheet">
        <o:automatic-styles><n:percentage-style s:name="n" n:language="de" n:country="DE">
        <n:number n:decimal-places="2" n:min-integer-digits="1"/><n:text> %</n:text></n:percentage-style>
        <s:style s:name="p" s:family="table-cell" s:data-style-name="n"/></o:automatic-styles>
        <o:body><o:spreadsheet><t:table>{"".join(rows)}</t:table></o:spreadsheet></o:body></office:document>""")
    # The delimiter, the quote and the encoding: UTF-8 and Windows-1252.
    for name, options in [("semicolons", "59,34,76"), ("commas", "44,34,1")]:
        target = f"csv:Text - txt - csv (StarCalc):{options}"
        profile = f"-env:UserInstallation=file://{scratch}/profile"
        subprocess.run(
            ["soffice", profile, "--headless", "--convert-to", target, "sheet.fods"], cwd=scratch, check=True
        )
        shutil.copy(f"{scratch}/sheet.csv", f"test.calc_{name}.csv")
