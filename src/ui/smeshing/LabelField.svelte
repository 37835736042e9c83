<script lang="ts">
  import type { LabelPreference } from '../../platform/browser/index.ts';

  const CHOICES: readonly (readonly [LabelPreference, string])[] = [
    ['auto', 'Automatic'],
    ['gpu', 'WebGPU'],
    ['cpu', 'CPU'],
  ];

  const { value, onChange }: { value: LabelPreference; onChange: (value: LabelPreference) => void } =
    $props();
  const name = $props.id();
</script>

<fieldset class="small">
  <legend><strong>Make labels with</strong></legend>
  <div class="row">
    {#each CHOICES as [choice, label] (choice)}
      <label>
        <input type="radio" {name} checked={choice === value} onchange={() => onChange(choice)} />{label}
      </label>
    {/each}
  </div>
</fieldset>

<style>
  fieldset {
    margin: 0;
    padding: 0;
    border: 0;
  }

  legend {
    margin-bottom: 0.375rem;
    padding: 0;
  }

  .row {
    gap: 0.375rem;
  }

  label {
    display: flex;
    align-items: center;
    gap: 0.4rem;
    min-height: 2.25rem;
    padding: 0 0.5rem;
    border: 1px solid var(--line);
    border-radius: var(--radius-small);
    cursor: pointer;
  }

  label:has(:checked) {
    border-color: var(--accent);
    background: var(--accent-soft);
  }

  input {
    margin: 0;
    accent-color: var(--accent);
  }
</style>
