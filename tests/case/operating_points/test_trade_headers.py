"""Tables as data sheets and rigs head them."""

import pytest

from scrollmesh import InputError, calibrate, load_example, write_example
from scrollmesh.case.dotted_keys import with_values
from scrollmesh.cli import main

HEADERS = {
    "evaporating_temperature": "SST [°F]|Te [C]|t_ev [degC]|suction dew point [°C]|T_evap_C|"
    "Evap. Temp. (°F)|Saturated Suction Temperature [F]|T_sat_suc [K]|Evaporating temperature, °C",
    "condensing_temperature": "SDT [°F]|SCT (F)|Tc [C]|t_cd [K]|discharge dew point [°C]|T_cond_F",
    "superheat": "SH [K]|Suction superheat [°F]|DT_sh [K]|superheat [Δ°F]|SH [R]|superheat_R",
    "inlet_pressure": "p_su_exp [Pa]|P_su_cp [psia]|p_evap [bar]|compressor inlet pressure [kPa]",
    "outlet_pressure": "p_ex_exp [Pa]|P_ex_cp_bar|condensing pressure [psi]",
    "inlet_temperature": "T_su_exp [C]|Return gas temperature [°F]",
    "speed": "N_exp [rpm]|rpm_cp|compressor speed [Hz]",
    "mass_flow": "m_dot_wf [kg/s]|M_dot_r [g/s]|refrigerant mass flow [lb/h]",
    "shaft_power": "W_dot_sh_exp [W]|shaft power [HP]",
    "outlet_temperature": "T_ex_exp [C]|discharge gas temperature [°F]",
}


@pytest.mark.parametrize(
    ("key", "header"), [(key, name) for key, names in HEADERS.items() for name in names.split("|")]
)
def test_a_usual_header_is_understood(load, key, header):
    table = load(f"tip_gap [mil];{header}\n0.8;20")
    (point,) = table.points
    assert point.values["machine.tip_gap"] == pytest.approx(20.32e-6)
    assert {name.split(".")[-1] for name in (*point.values, *point.measured)} == {"tip_gap", key}
    assert table.warnings == ()


def test_dew_points_in_fahrenheit(load):
    case = load_example("sanden-compressor")
    table = load("SST [°F],SDT [°F],speed [rpm]\n45,130,3500\n50,100,3500")
    duties = [with_values(case, point.values).operation for point in table.points]
    pressures = [p / 1e5 for duty in duties for p in (duty.inlet_pressure, duty.outlet_pressure)]
    assert pressures == pytest.approx([3.775, 14.71, 4.146, 9.573], rel=3e-4)
    (point,) = load("SH [K],P_su [Pa],P_ex [Pa],RPM\n10,300000,1270000,3000").points
    duty = with_values(case, point.values).operation
    assert duty.inlet_temperature == pytest.approx(283.82, abs=0.01)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("shaft power [hp]", 745.69987),
        ("shaft power [PS]", 735.49875),
        ("shaft power [Btu/h]", 0.29307107),
        ("shaft power [MBH]", 293.07107),
        ("mass flow [lb/h]", 1.2599788e-4),
        ("mass flow [lbm/min]", 7.5598728e-3),
        ("torque [lb-ft]", 1.3558179),
        ("torque [in-lbf]", 0.11298483),
        ("superheat [°F]", 5 / 9),
        ("superheat [°C]", 1),
        ("p_in [psia]", 6894.7573),
        ("flank_gap [mils]", 25.4e-6),
    ],
)
def test_us_units(load, header, value):
    (point,) = load(f"rpm,{header}\n3000,1").points
    assert [*point.values.values(), *point.measured.values()][1] == pytest.approx(value)


def test_a_gap_in_mils():
    case = load_example("sanden-compressor", {"machine.flank_gap": "0.8 mil"})
    assert case.machine.flank_gap == 20.32e-6


def test_a_reading_outranks_what_was_worked_out_from_it(load):
    table = load("p_su [bar],p_evap [bar],Te [C],T_su [C],SH [K]\n3,3.1,1,,10\n,3.1,1,12,11")
    assert [{key.split(".")[1] for key in point.values} for point in table.points] == [
        {"inlet_pressure", "superheat"},
        {"evaporating_temperature", "inlet_temperature"},
    ]
    told = " ".join(table.warnings)
    assert all(name in told for name in ("p_evap", '"Te [C]" wherever', '"SH [K]" wherever'))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rpm,T_in [C],t0 [C]\n1,20,5", "t0.*evaporating_temperature or condensing_temperature"),
        ("SST [C],SH [K],Verflüssigung [C]\n1,2,3", "Give a column condensing_temperature,"),
        ("rpm,SH [K],T_bubble [C]\n1,2,3", "looks like a duty"),
        ("rpm,T_su_ev [C]\n1,2", "looks like a duty"),
        ("p_su_exp [bar],p_su_cp [bar]\n1,2", "both give operation.inlet_pressure"),
        ("rpm,p_su_cp [psig]\n1,2", "gauge"),
        ("rpm,shaft power [MBtu/h]\n1,2", "thousand or a million"),
        ("rpm,SH [K],T_in [C]\n1,,", "row 2 gives neither"),
    ],
)
def test_a_duty_in_doubt_is_refused(load, text, words):
    with pytest.raises(InputError, match=words):
        load(text)


@pytest.mark.parametrize(
    ("columns", "doubts"),
    [
        ("power [W]", {"shaft_power"}),
        ("W_dot_cp [kW]", {"shaft_power"}),
        ("Drehmoment [Nm]", {"shaft_power"}),
        ("flow [lb/h],T_out_2 [C]", {"mass_flow", "outlet_temperature"}),
        ("power [W],torque [Nm]", set()),
        ("electric_power [W],Q_ev [kW],capacity [Btu/h],oil flow [g/s],m_dot_w [kg/s]", set()),
    ],
)
def test_an_ignored_measurement_is_a_doubt(load, columns, doubts):
    table = load(f"rpm,{columns}\n3000{',1' * len(columns.split(','))}")
    assert set(table.doubts) == doubts
    assert "ignored" in table.warnings[0]


def test_power_is_asked_about_before_any_fit(load, folder, monkeypatch, capsys):
    monkeypatch.delattr("scrollmesh.studies.calibration.fit.Workers")
    rows = "2000,8,56,1300\n3000,9,84,2300\n4000,10,112,3400\n3000,12,83,3000"
    table = load(f"speed [rpm],discharge pressure [bar],m_dot [g/s],power [W]\n{rows}")
    with pytest.raises(InputError, match=r"power \[W\].*the shaft's power or the motor's\?"):
        calibrate(load_example("sanden-compressor"), table)
    case = write_example("sanden-compressor", folder / "case.toml")
    with pytest.raises(SystemExit):
        main(["calibrate", str(case), table.source])
    errors = capsys.readouterr().err
    assert "the motor's?" in errors
    assert "Fitting" not in errors
