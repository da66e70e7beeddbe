export function JobView({ id }: { id: number }) {
  return <>{id}</>;
}
