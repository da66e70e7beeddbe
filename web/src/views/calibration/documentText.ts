/** Past the server's limit for a document, so that a huge file is refused without being read whole. */
const MOST_BYTES_READ = 2 << 20;

/** A file's text, as any Windows editor may have saved it. */
export async function documentText(file: Blob): Promise<string> {
  const bytes = new Uint8Array(await file.slice(0, MOST_BYTES_READ).arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  const text = new TextDecoder(marked ?? "utf-8").decode(bytes);
  return !marked && text.includes("\ufffd") ? new TextDecoder("windows-1252").decode(bytes) : text;
}
