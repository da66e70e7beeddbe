/** Ties fields to the members of a request: gives each its name, its value and its way to change it. */
export function binder<Document>(document: Document, onChange: (changed: Document) => void, prefix = "") {
  return <Key extends keyof Document & string>(key: Key) => ({
    name: prefix + key,
    value: document[key],
    onChange: (value: Document[Key]) => onChange({ ...document, [key]: value }),
  });
}
