export function CalibrationView() {
  return null;
}
