import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKING_MS, node, packedProject } from '../support/packed';

const LIBRARIES = '@aws-sdk/client-dynamodb axios express express-rate-limit got node-fetch stripe tsx undici undici7';

test(
  'ten clients share one quota that express-rate-limit reports, and none is refused',
  async () => {
    const program = readFileSync(join(__dirname, 'programs/clients.mts'), 'utf8');
    const project = await packedProject({ 'clients.mts': program }, LIBRARIES.split(' '));
    const printed = await node(project, '--import', 'tsx', 'clients.mts');
    expect(JSON.parse(printed)).toEqual({ served: 60, sent: 60, calls: 60, quotas: [10] });
  },
  PACKING_MS,
);
