import { completeSettings, type LinkSettings } from '../pipeline/settings.js';
import type { Config } from './schema.js';

/**
 * `*` stands for any run of characters, slashes too, and `?` for one. All else is literal, since interface names hold
 * brackets and dots. Unlike a regular expression, it never takes more than the product of the two lengths.
 */
export function matchesGlob(glob: string, name: string): boolean {
  let [inGlob, inName, star, starAt] = [0, 0, -1, 0];
  while (inName < name.length) {
    if (glob[inGlob] === '*') [star, starAt] = [inGlob++, inName];
    else if (glob[inGlob] === '?' || glob[inGlob] === name[inName]) [inGlob, inName] = [inGlob + 1, inName + 1];
    else if (star >= 0) [inGlob, inName] = [star + 1, ++starAt];
    else return false;
  }
  return /^\**$/.test(glob.slice(inGlob));
}

export function matchingRule({ links }: Pick<Config, 'links'>, link: string): Config['links'][number] | undefined {
  return links.find(({ match }) => matchesGlob(match, link));
}

/** The first rule that matches the link, over the defaults. */
export function settingsFor(config: Pick<Config, 'defaults' | 'links'>, link: string): LinkSettings {
  return completeSettings({ ...config.defaults, ...matchingRule(config, link) });
}
