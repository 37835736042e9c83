/** The browser reads the blob some time after the click, and does not say when. */
const KEEP_URL_MS = 60_000;

export function download(content: Blob | string, fileName: string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_URL_MS);
}
