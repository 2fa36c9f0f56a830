// Fails if the API reference shows a class that no entry point exports, other than the base of the handlers.
import { readdirSync } from 'node:fs';

const leaked = readdirSync('docs/api/classes').filter((page) => /_internal_\.(?!QueueControls\.)/.test(page));
if (leaked.length > 0) throw new Error(`The API reference shows inner classes: ${leaked.join(', ')}`);
