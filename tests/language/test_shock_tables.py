import pytest

from saddlepath import InputError
from saddlepath.language.shock_table import read_shocks

NAMES = ("e_z", "e_g")


@pytest.mark.parametrize(
    "text",
    [
        "e_z,e_g\n0.5,0\n-1.25,2e-3\n",
        "e_g, e_z\n0, .5\n0.002, -1.25",
        "E_Z;E_G\n0,5;0\n-1,25;0,002\n",
        "sep=;\ne_z;e_g;\n0,5;0;\n\n−1,25;2E-3;\n;;\n",
        "Shocks to e_z, by quarter\n\ne_z\te_g\n0,5\t0\n-1,25\t0,002\n",
        '"period","e_z","e_g"\n1,"0,5",0\n2,"-1,25","0,002"\n',
        ",e_z,e_g\n0,0.5,0\n1,-1.25,0.002\n",
    ],
)
def test_as_spreadsheets_save_them(text):
    assert read_shocks("s.csv", text, NAMES).tolist() == [[0.5, 0], [-1.25, 0.002]]


def test_one_column_with_decimal_commas():
    assert read_shocks("s.csv", "e_g\n0,5\n1,250\n", NAMES).tolist() == [[0, 0.5], [0, 1.25]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("e_zz\n1\n", "line 1, column 1: The model has no shock 'e_zz'. Did you mean 'e_z'?"),
        ("1,2\n3,4\n", "no header"),
        ("", "no header"),
        ("e_z,e_g\n", "no periods"),
        ("e_z,e_z\n1,2\n", "twice"),
        ("e_z,e_g\n1,2\n1,two\n", "line 3, column 2: 'two' is not a number"),
        ("e_z,e_g\n1,2\nnan,2\n", "'nan' is not a number"),
        ("e_z,e_g\n1\n", "empty"),
        ("e_z,e_g\n0,5,0,1\n", "4 cells"),
        ("e_z\n1,250\n", "decimals or thousands"),
        ("period,e_z\n1,1\n3,1\n", "should be period 2"),
    ],
)
def test_faults(text, words):
    with pytest.raises(InputError) as raised:
        read_shocks("s.csv", text, NAMES)
    assert words in str(raised.value)
