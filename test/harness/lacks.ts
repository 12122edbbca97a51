import { ensureNamespaces } from './kernel/namespace.js';
import { ensureAvailable } from './site.js';

const NAMED_BY = { kafka: 'TAILCAST_TEST_KAFKA_BROKERS', redis: 'TAILCAST_TEST_REDIS_URL' };

/**
 * Whether tests that need these must skip: "kafka", "redis", "prometheus", "namespaces", or the name of a program.
 * If so it says what to install, and with CI set it throws instead.
 */
export async function lacks(...needs: string[]) {
  const reasons: string[] = [];
  for (const need of needs) {
    if (need in NAMED_BY && process.env[NAMED_BY[need]]) continue;
    const check = need === 'namespaces' ? ensureNamespaces() : ensureAvailable(need);
    await check.catch((error) => reasons.push(`  - ${error.message}\n`));
  }
  if (reasons.length === 0) return false;
  if (process.env.CI) throw new Error(`CI is set, so no test may skip:\n${reasons.join('')}`);
  // Not console.error: the test runner can hide the console of a file whose tests all skip.
  const rule = '!'.repeat(80);
  process.stderr.write(`\n${rule}\nSKIPPING TESTS. See docs/testing.md.\n${reasons.join('')}${rule}\n`);
  return true;
}
