//! FIT, cycle metrics, calibration and the strain observer.
