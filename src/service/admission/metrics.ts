import { setTimeout as sleep } from 'node:timers/promises';
import { Counter } from 'prom-client';
import type { ServiceMetrics } from '../metrics/service-metrics.js';
import type { PartitionManager } from '../partitions/manager.js';
import { decisionSchema, type Decision } from '../../admission/decision.js';
import type { Reservations } from '../../store/reservations/reservations.js';

export type CountDecision = (link: string, decision: Decision) => void;

const OUTCOMES = ['admitted', 'refused'];
/** A scrape goes without the links' counts sooner than wait for Redis. */
const MOST_WAIT_MS = 500;

/**
 * Each replica counts its own answers. A link's are counted in the store, since any replica may give them while only
 * the link's owner may show its series.
 */
export function admissionMetrics(
  reservations: Reservations,
  manager: PartitionManager,
  metrics: ServiceMetrics,
): CountDecision {
  const answers = metrics.counter(
    'admission_answers_total',
    "This replica's answers to admission requests, dry runs aside.",
    'code',
  );
  for (const code of decisionSchema.shape.code.options) answers.inc({ code }, 0);

  const byLink = new Counter({
    name: 'tailcast_link_admissions_total',
    help: "Answers to a link's admission requests on all replicas, dry runs aside.",
    labelNames: ['link', 'outcome'],
    registers: [metrics.registry],
    collect: async () => {
      const counts = await Promise.race([reservations.answerCounts().catch(() => undefined), sleep(MOST_WAIT_MS)]);
      byLink.reset();
      const owned = manager.isMember() ? manager.partitions().flatMap((partition) => partition.figures()) : [];
      for (const link of new Set(owned.map(({ content }) => content.link))) {
        if (!counts || !OUTCOMES.some((outcome) => counts.has(`${outcome}:${link}`))) continue;
        for (const outcome of OUTCOMES) byLink.inc({ link, outcome }, counts.get(`${outcome}:${link}`) ?? 0);
      }
    },
  });

  return (link, { admit, code }) => {
    answers.inc({ code });
    // These two are given without looking for the link, and a made-up name must not take up room.
    if (code === 'unavailable' || code === 'busy') return;
    reservations.countAnswer(`${admit ? 'admitted' : 'refused'}:${link}`).catch(() => undefined);
  };
}
