/** A chain in one file: JSON Lines, gzipped or plain. See docs/archive.md. */
export type { ArchiveObject, ArchiveObjectType, WireObject } from './format.ts';
export type { ArchiveHeader } from './header.ts';
export { type Archive, openArchive } from './reader.ts';
export { writeArchive } from './writer.ts';
