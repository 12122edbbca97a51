import { reloadConfig } from '../config/reload.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../units/input-error.js';
import type { Dependencies } from './dependencies.js';
import type { PartitionManager } from './partitions/manager.js';

/** Puts the configuration that `load` gives in force. If it throws, the one in force stays. */
export function reload(load: () => Config, manager: PartitionManager, { config, log, metrics }: Dependencies): void {
  let next: Config;
  try {
    next = load();
  } catch (error) {
    metrics.reloadOk.set(0);
    log.error({ error: messageOf(error) }, 'configuration not reloaded; the old one stays in force');
    return;
  }
  const { changed, needRestart } = reloadConfig(config, next);
  log.level = config.logLevel;
  for (const partition of manager.partitions()) partition.reconfigure();
  metrics.reloadOk.set(1);
  log.info({ changed }, 'configuration reloaded');
  if (needRestart.length > 0) log.warn({ keys: needRestart }, 'these changes take effect only after a restart');
}
