<!-- Why an archive was not verified, and what to try next. -->
<script lang="ts">
  import type { Problem } from '../../platform/browser/index.ts';
  import { sentence } from '../format.ts';
  import Notice from '../parts/Notice.svelte';
  import { explainFailure } from './explain-failure.ts';

  const { name, problem }: { name: string; problem: Problem } = $props();
  const { isRefusal, nextStep } = $derived(explainFailure(problem));
</script>

<Notice tone="error" title={isRefusal ? 'This archive was refused' : 'The check could not finish'}>
  <dl class="facts">
    <dt>File</dt>
    <dd><bdi>{name}</bdi></dd>
    <dt>Cause</dt>
    <dd>{isRefusal ? problem.message : sentence(problem.message)}</dd>
    <dt>{isRefusal ? 'Rule' : 'Code'}</dt>
    <dd><code>{problem.code}</code></dd>
    <dt>Next</dt>
    <dd>{nextStep} What was stored before is unchanged.</dd>
  </dl>
</Notice>
