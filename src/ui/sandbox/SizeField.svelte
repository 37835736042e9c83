<script lang="ts">
  import { SANDBOX_UNITS } from '../../node/index.ts';
  import { byteSize, counted } from '../format.ts';

  let { units = $bindable(), min = SANDBOX_UNITS.min }: { units: number; min?: number } = $props();
  const id = $props.id();
  const size = $derived(`${counted(units, 'unit')}, ${byteSize(units * SANDBOX_UNITS.bytesEach)}`);
</script>

<div class="stack tight small">
  <div class="row apart">
    <label for={id}><strong>Your space</strong></label>
    <span aria-hidden="true">{size}</span>
  </div>
  <input {id} type="range" {min} max={SANDBOX_UNITS.max} aria-valuetext={size} bind:value={units} />
</div>
