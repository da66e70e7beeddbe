use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::*;

const TWO_ROWS: &str = "time_s,force_n,displacement_m | 0,1.5,0 | 0.5,2.25,0.0008";

#[test]
fn bluehill_with_a_results_table_and_an_empty_first_column() {
    let file = "Results Table 1\r\n,Maximum Load,Extension at Break,Modulus\r\n,(N),(mm),(MPa)\r\n\
        \"1\",\"12.1\",\"3.2\",\"900\"\r\n\"2\",\"12.4\",\"3.1\",\"910\"\r\n\"3\",\"12.2\",\"3.0\",\"905\"\r\n\r\n\
        1,Time,Displacement,Force\r\n,(s),(mm),(kN)\r\n,\"0.0000\",\"0.0000\",\"0.0015\"\r\n,\"0.5000\",\"0.8000\",\"0.00225\"\r\n";
    assert_eq!(converted(file), TWO_ROWS);
}

#[test]
fn bluehill_with_derived_twins_of_its_channels_and_thousands() {
    let file = "Specimen properties : Length,\"50.00000\",mm\n\n\
        Time,Extension,Load,Tensile extension,Tensile strain (Extension),Tensile stress,True stress,Compressive load\n\
        (s),(mm),(N),(mm),(%),(MPa),(Pa),(N)\n\
        \"0.0\",\"0.1\",\"999.5\",\"0\",\"0.0\",\"1.0\",\"5\",\"-999.5\"\n\
        \"0.1\",\"0.6\",\"1,250.5\",\"0.5\",\"1.0\",\"2.0\",\"6\",\"-1,250.5\"\n";
    assert_eq!(
        converted(file),
        "time_s,force_n,displacement_m,strain,stress_pa | 0,999.5,0.0001,0,1000000 | 0.1,1250.5,0.0006,0.01,2000000"
    );
    assert_noted(file, "{}", "\"True stress\" was not used");
}

#[test]
fn bluehill_in_french() {
    let file = "Temps;Déplacement traverse;Charge\n(s);(mm);(N)\n\"0,00\";\"0,00\";\"1,50\"\n\"0,50\";\"0,80\";\"2,25\"\n";
    assert_eq!(converted(WINDOWS_1252.encode(file).0), TWO_ROWS);
}

#[test]
fn testxpert_tells_stress_from_voltage_by_the_unit() {
    let file = "\"Prüfer\";\"X\"\n\"Messlänge\";80;\"mm\"\n\"Prüfzeit\";\"Dehnung\";\"Standardkraft\";\"Spannung\"\n\
        \"s\";\"mm\";\"N/mm²\";\"V\"\n0,02;0,5;12,5;3\n0,04;0,6;13,5;4\n";
    assert_eq!(
        converted(WINDOWS_1252.encode(file).0),
        "time_s,displacement_m,stress_pa,voltage_v | 0.02,0.0005,12500000,3 | 0.04,0.0006,13500000,4"
    );
}

#[test]
fn testxpert_in_english() {
    let file = "Test time;Grip to grip separation;Standard travel;Standard force\ns;mm;mm;N\n0;50;0;1.5\n0.5;50.8;0.8;2.25\n";
    assert_eq!(converted(file), TWO_ROWS);
}

#[test]
fn trapezium_in_shift_jis() {
    let file = "\"試験ファイル名\",\"試験日\"\r\n\"a.xtas\",\"2024/03/01\"\r\n\r\n\"名前\",\"直径\",\"標点距離\"\r\n\"単位\",\"mm\",\"mm\"\r\n\
        \"1 _ 1\",\"0.5\",\"50\"\r\n\r\n\"1 _ 1\"\r\n\"時間\",\"試験力\",\"ストローク\"\r\n\"sec\",\"N\",\"mm\"\r\n\
        \"0\",\"1.5\",\"0\"\r\n\"0.5\",\"2.25\",\"0.8\"\r\n";
    assert_eq!(converted(SHIFT_JIS.encode(file).0), TWO_ROWS);
}

#[test]
fn trapezium_with_specimens_side_by_side() {
    let file = "1 _ 1,,,1 _ 2,,\nTime,Force,Stroke,Time,Force,Stroke\nsec,N,mm,sec,N,mm\n0,7,0,0,1.5,0\n0.5,8,0.7,0.5,2.25,0.8\n1,9,1.4,,,\n";
    assert_refused(file, "{}", &["could each be the", "--column"]);
    assert_eq!(
        converted_with(file, r#"{"columns": {"time": "4", "force": "5", "displacement": "6"}}"#),
        TWO_ROWS
    );
}

#[test]
fn other_scripts_in_their_code_pages() {
    assert_eq!(converted(GBK.encode("时间(s),载荷(N),位移(mm)\n0,1.5,0\n0.5,2.25,0.8\n").0), TWO_ROWS);
    assert_eq!(
        converted(WINDOWS_1251.encode("Время, с;Сила, Н;Перемещение, мм\n0;1,5;0\n0,5;2,25;0,8\n").0),
        TWO_ROWS
    );
    assert_eq!(
        converted(WINDOWS_1252.encode("T °C\tx µm\n25\t1\n").0),
        "displacement_m,temperature_k | 1e-6,298.15"
    );
}

#[test]
fn a_language_it_does_not_know() {
    assert_eq!(converted("Idő [s];Erő [N];Elmozdulás [mm]\n0;1,5;0\n0,5;2,25;0,8\n"), TWO_ROWS);
}

#[test]
fn mts_793_in_blocks() {
    let file = "MTS793|BTW|ENU|1|0|.|/|:|1|0|0|A\n\nData Header:\t\t\tTime:\t4.5\ts\t1/2/2020 1:02:03 PM\nData Acquisition: Timed\n\
        Station Name: a.cfg\nTime\tAxial Displacement\tAxial Force\tAxial Force Command\ns\tmm\tN\tN\n0\t0\t1.5\t1\n\n\
        Data Header:\t\t\tTime:\t9.5\ts\t1/2/2020 1:02:08 PM\nData Acquisition: Timed\nStation Name: a.cfg\n\
        Time\tAxial Displacement\tAxial Force\tAxial Force Command\ns\tmm\tkN\tN\n0.5\t0.8\t0.00225\t2\n";
    assert_eq!(converted(file), TWO_ROWS);
}

#[test]
fn testworks_wrapped_in_quotes_by_a_spreadsheet() {
    let file = "\"Start (HH:MM:SS) 09:32:03\n\"Method,\"\"a.msm\"\"\"\n\n\"Time (min),\"\"Load (lbf)\"\",\"\"Strain (in/in)\"\"\"\n\n\"1,2,****\"\n\"2,1,0.5\"\n";
    assert_eq!(converted(file), "time_s,force_n,strain | 60,8.896443230521, | 120,4.4482216152605,0.5");
}

#[test]
fn a_force_gauge_log_with_units_in_its_cells() {
    assert_eq!(
        converted("Reading\tLoad\tTravel [mm]\tTime [sec]\n1\t1.5 N\t0\t0\n2\t2.25 N\t0.8\t0.5\n"),
        TWO_ROWS
    );
    assert_refused("Load\tTime [s]\n1.5 N\t0\n2 lbF\t1\n", "{}", &["line 3", "2 lbF"]);
}

#[test]
fn an_amplifier_with_spare_inputs() {
    let file = "Probe;A;B\nMaschine [mm]\tKraft [N]\tClip-Gauge [mm]\tCH 5 [°C]\tCH 6 [°C]\tZeit [s]\tKanal 10\n\
        0\t1.5\t0\t0\t0\t0\t0\n2\t2.25\t0.8\t0\t0\t0.5\t0\n";
    assert_eq!(converted(file), TWO_ROWS);
    assert_noted(file, "{}", "--column temperature=5");
}

#[test]
fn a_thermal_analyser_with_a_list_of_signals() {
    let file = b"CLOSED\r\nSize\t10.0\t0.5\tmm\r\nNsig\t4\r\nSig1\tTime (min)\r\nSig2\tTemperature (\xf8C)\r\nSig3\tStatic Force (N)\r\n\
        Sig4\tStorage Modulus (MPa)\r\nStartOfData\r\n0.5\t25\t1.5\t900\r\n-1\t0\t0\t0\r\n1\t26\t2\t901\r\n";
    assert_eq!(converted(file), "time_s,force_n,temperature_k | 30,1.5,298.15 | 60,2,299.15");
    assert_noted(file, "{}", "line 10: left out");
}

fn lvm_segment(clock: &str, rows: &str) -> String {
    format!(
        "\t\nChannels\t2\t\t\nSamples\t2\t2\t\nDate\t2020/01/02\t2020/01/02\t\nTime\t{clock}\t{clock}\t\nY_Unit_Label\tNewtons\tmm\t\n\
         X_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t0,5\t0,5\t\n***End_of_Header***\t\t\t\nX_Value\tcell\tLVDT\tComment\n{rows}"
    )
}

const LVM_HEAD: &str =
    "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nTime\t09:00:00,5\n***End_of_Header***\t\n";

#[test]
fn lvm_segments_follow_their_clocks() {
    let file = [
        LVM_HEAD,
        &lvm_segment("09:00:01,25", "\t1,5\t0\tstart\n\t2,5\t1\n"),
        &lvm_segment("09:00:11,25", "\t3,5\t2\n\t4,5\t3\n"),
    ]
    .concat();
    assert_eq!(
        converted(&file),
        "time_s,force_n,displacement_m | 0,1.5,0 | 0.5,2.5,0.001 | 10,3.5,0.002 | 10.5,4.5,0.003"
    );
    assert_eq!(read_with(&file, "{}").lines(), [17, 18, 30, 31]);
    assert_refused(file.replace("\t2,5\t1", "\toops\t1"), "{}", &["line 18", "oops"]);
}

#[test]
fn lvm_with_a_time_for_each_channel() {
    let file = "LabVIEW Measurement,\nSeparator,Comma\n***End_of_Header***,\n,\nChannels,2,,,\nY_Unit_Label,N,,mm,\nX0,0,,0,\nDelta_X,0.5,,0.5,\n\
        ***End_of_Header***,,,,\nX_Value,Force,X_Value,Position,Comment\n0,1.5,0,0\n0.5,2.25,0.5,0.8\n";
    assert_eq!(converted(file), TWO_ROWS);
    assert_refused(file.replace("2.25,0.5", "2.25,7"), "{}", &["line 12", "different times"]);
}
