import { defineConfig } from 'vitest/config';

export default defineConfig({ test: { include: ['grafana/check/*.check.ts'], hookTimeout: 120_000 } });
