"""Geometry against PDSim 2.15 (I. Bell, MIT licence), at zero gap, in SI units."""

import numpy as np
import pytest

from scrollmesh import describe_geometry, load_example

ANGLES = np.radians([0, 60, 130, 200, 290])
NAN = float("nan")
# One pocket's volume at each angle, outermost pocket first. PDSim's port is a 99-sided polygon.
PDSIM = {
    "sanden-compressor": {
        "displacement": 0.000104894407,
        "volume_ratio": 1.61287847,
        "concave_arc": (-0.00710186571, -0.00343428093, 0.00879624808),
        "pockets": [[5.24472036e-05, 4.7565572e-05, 4.18703351e-05, 3.61750982e-05, NAN]],
        "centre_at_0": 4.49874332e-05,
        "port_diameter": 0.0120396,
        "port_angles": [0.0, 0.634665183, 1.26933037, 1.90399555],
        "port_areas": [6.32902e-05, 9.51031e-05, 0.00011022, 0.000113769],
    },
    "sharp-tip-compressor": {
        "displacement": 8.29993157e-05,
        "volume_ratio": 3.3,
        "concave_arc": (-0.00350140875, 0.000759802792, 0.0102401972),
        "pockets": [
            [4.14996579e-05, 3.91999193e-05, 3.65168909e-05, 3.38338625e-05, 3.03842546e-05],
            [2.77012262e-05, 2.54014876e-05, 2.27184593e-05, 2.00354309e-05, 1.6585823e-05],
            [1.39027946e-05, NAN, NAN, NAN, NAN],
        ],
        "centre_at_0": 4.45603204e-06,
        "port_diameter": 0.018432355,
        "port_angles": [0.0, 1.26933037, 3.17332591, 5.07732146],
        "port_areas": [0.000233415, 0.000184873, 0.000239623, 0.000262347],
    },
    "thin-wall-compressor": {
        "displacement": 0.000499999892,
        "volume_ratio": 2.6,
        "concave_arc": (-0.00679144815, -0.000935152041, 0.012355529),
        "pockets": [
            [0.000249999946, 0.000232784652, 0.000212700143, 0.000192615633, 0.000166792692],
            [0.000146708183, 0.000129492889, 0.00010940838, NAN, NAN],
        ],
        "centre_at_0": 8.26709259e-05,
        "port_diameter": 0.0222399522,
        "port_angles": [0.0, 0.634665183, 1.26933037, 1.90399555],
        "port_areas": [0.000383518, 0.00038488, 0.000385033, 0.000384199],
    },
}


@pytest.mark.parametrize("name", PDSIM)
def test_volumes(name):
    expected = PDSIM[name]
    report = describe_geometry(load_example(name, {"machine.flank_gap": 0}), angles=ANGLES)
    assert report.displacement == pytest.approx(expected["displacement"], rel=1e-7)
    assert report.volume_ratio == pytest.approx(expected["volume_ratio"], rel=1e-7)
    assert report.concave_radius == pytest.approx(expected["concave_arc"][2], abs=1e-9)
    assert report.chambers.centre_volume[0] == pytest.approx(expected["centre_at_0"], rel=1e-6)
    pockets = np.array(expected["pockets"]).T
    ours = report.chambers.side_volumes[:, 1 : 1 + pockets.shape[1]]
    sealed = ~np.isnan(pockets)
    assert np.abs(ours - pockets)[sealed].max() < 4e-9 * expected["displacement"]


@pytest.mark.parametrize("name", PDSIM)
def test_port_opening(name):
    expected = PDSIM[name]
    case = load_example(name, {"machine.flank_gap": 0, "port.diameter": expected["port_diameter"]})
    report = describe_geometry(case, angles=np.array(expected["port_angles"]))
    assert report.chambers.centre_port_area == pytest.approx(expected["port_areas"], rel=2e-3)
