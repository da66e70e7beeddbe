export function MaterialsView() {
  return null;
}
