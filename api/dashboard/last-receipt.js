/** @import { Job } from './types.js' */
import { get } from './api.js';
import { h, patch } from './dom.js';
import { watch } from './fleet.js';
import { Paper } from './paper.js';
import { coalesced } from './timing.js';
import { empty, jobRow, list, notice } from './widgets.js';
import { sentence } from './words.js';

/**
 * Shows the newest job and its paper.
 * @param {HTMLElement} panel
 * @param {AbortSignal} until
 */
export function showLastReceipt(panel, until) {
  const paper = new Paper(until);
  const heading = () => h('header', {}, h('h2', {}, 'Latest job'));
  let drawnId = '';

  const load = coalesced(
    async () => {
      try {
        /** @type {Job | undefined} */
        const job = (await get('jobs?limit=1')).jobs[0];
        if (!job) {
          patch(panel, heading(), empty('Nothing yet. ', h('a', { href: '#/editor' }, 'Write a receipt'), '.'));
          return;
        }
        // A job that was never valid has no paper, and its row says that it failed.
        if (job.id !== drawnId && job.printer) await paper.load(`jobs/${job.id}/preview`);
        drawnId = job.id;
        patch(panel, heading(), list(jobRow(job)), job.printer && paper.render());
      } catch (error) {
        patch(panel, heading(), notice('idle', 'Cannot show it', sentence(error)));
      }
    },
    // On a busy fleet this is a glimpse, not worth a picture for every job.
    () => 1000,
  );
  patch(panel, heading());
  watch('job', until, load);
  load();
}
