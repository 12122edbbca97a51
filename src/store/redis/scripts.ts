// The Lua scripts of a partition. KEYS are its state, reports, summaries and checksums.
//
// A checksum is a field of the last hash, named by its table's number and its field. They hold only while that hash has
// the state's revision: the first release moves the revision and knows nothing of them.
import { TABLES, type Table, type Write } from '../store.js';

/** Takes ownership, unless a later format is there, which it answers untouched. A key of another type is debris. */
export const CLAIM = `
local version = tonumber(redis.call('TYPE', KEYS[1]).ok == 'hash' and redis.call('HGET', KEYS[1], 'version') or 0)
if version and version > tonumber(ARGV[1]) then return version end
for _, key in ipairs(KEYS) do
  if redis.call('TYPE', key).ok ~= 'hash' then redis.call('DEL', key) end
end
if redis.call('HGET', KEYS[4], 'revision') ~= redis.call('HGET', KEYS[1], 'revision') then redis.call('DEL', KEYS[4]) end
redis.call('HSET', KEYS[1], 'version', ARGV[1], 'revision', ARGV[2])
redis.call('HSET', KEYS[4], 'revision', ARGV[2])
return 0`;

/**
 * ARGV is the revision followed, the new one, the offset and its checksum, then the packed writes. Redis does not undo a
 * script that fails half-way, as on a command that the ACL denies, so the revision and offset move last.
 */
export const SAVE = `
for _, key in ipairs(KEYS) do
  local kind = redis.call('TYPE', key).ok
  if kind ~= 'hash' and kind ~= 'none' then return 0 end
end
local revision = redis.call('HGET', KEYS[1], 'revision')
if revision == ARGV[2] then return 1 end
if revision ~= ARGV[1] or redis.call('HGET', KEYS[4], 'revision') ~= revision then return 0 end
for part = 5, #ARGV do
  local bytes, at = ARGV[part], 1
  while at <= #bytes do
    local _, last, key, fieldSize, size, sum = string.find(bytes, '^(%d) (%d+) (%d+) (%x+) ', at)
    local field = string.sub(bytes, last + 1, last + fieldSize)
    at = last + fieldSize + size + 1
    if size == '0' then
      redis.call('HDEL', KEYS[tonumber(key)], field)
      redis.call('HDEL', KEYS[4], key .. field)
    else
      redis.call('HSET', KEYS[tonumber(key)], field, string.sub(bytes, at - size, at - 1))
      redis.call('HSET', KEYS[4], key .. field, sum)
    end
  end
end
redis.call('HSET', KEYS[1], 'revision', ARGV[2], 'offset', ARGV[3])
redis.call('HSET', KEYS[4], 'revision', ARGV[2], '1offset', ARGV[4])
return 1`;

const SUM_OF = `
local revision = redis.pcall('HGET', KEYS[1], 'revision')
local summed = revision and revision == redis.pcall('HGET', KEYS[4], 'revision')
local key, found = KEYS[tonumber(ARGV[1])], {}
local function sumOf(field) return summed and redis.call('HGET', KEYS[4], ARGV[1] .. field) end`;

/** ARGV is a table's number, then fields. Gives a value and a checksum for each. */
export const READ = `${SUM_OF}
for at = 2, #ARGV do found[at - 1] = { redis.call('HGET', key, ARGV[at]), sumOf(ARGV[at]) } end
return found`;

/** ARGV is a table's number and a cursor. Gives the next cursor, and fields with their values and checksums. */
export const SCAN = `${SUM_OF}
local page = redis.call('HSCAN', key, ARGV[2], 'COUNT', 1000)
for at = 1, #page[2], 2 do found[#found + 1] = { page[2][at], page[2][at + 1], sumOf(page[2][at]) } end
return { page[1], found }`;

/** Some managed servers take no more than 3,999 arguments in a command. */
export const MOST_ARGUMENTS = 3900;
const PART_BYTES = 2 ** 20;

export const tableNumber = (table: Table): number => TABLES.indexOf(table) + 1;

/** FNV-1a, in hexadecimal. It guards against accidents, not against whoever may write to Redis. */
export function checksumOf(bytes: Uint8Array): string {
  let hash = 0x811c9dc5 | 0;
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash >>> 0).toString(16);
}

/** Joins writes into arguments of a megabyte or more, as {@link SAVE} reads them. */
export function packWrites(writes: Write[]): Buffer[] {
  const parts: Buffer[][] = [];
  let room = 0;
  for (const { table, field, value } of writes) {
    const bytes = Buffer.isBuffer(value) ? value : Buffer.from(value ?? '');
    const head = `${tableNumber(table)} ${Buffer.byteLength(field)} ${bytes.length} ${checksumOf(bytes)} ${field}`;
    if (room <= 0 && parts.length < MOST_ARGUMENTS) {
      parts.push([]);
      room = PART_BYTES;
    }
    parts[parts.length - 1].push(Buffer.from(head), bytes);
    room -= head.length + bytes.length;
  }
  return parts.map((part) => Buffer.concat(part));
}
