<!-- A network's label is its author's own text, so it is kept from reordering what surrounds it. -->
<script lang="ts">
  const { label }: { label: string } = $props();
</script>

<bdi>{label.trim() || 'Unnamed network'}</bdi>
