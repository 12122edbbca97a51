/** The planning thread's jobs. */
import { makeReport, type Report, type ReportJob } from '../../pipeline/report.js';
import { judgeGroup, type PlanGroup } from '../../planning/group.js';
import type { MemberJob } from '../../planning/member.js';
import type { Membership } from '../../planning/membership.js';

export default function link(job: ReportJob): Report {
  return makeReport(job).report;
}

export function group({ membership, jobs }: { membership: Membership; jobs: MemberJob[] }): PlanGroup {
  return judgeGroup(membership, jobs);
}
