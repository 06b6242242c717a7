//! The one loop that the `rayon` feature shares among threads.

/// The results of `work` for each of `0..count`, in order. A thread takes at least `min_batch`
/// indices at a time, and passes `work` a buffer that it reuses.
pub(crate) fn map<B: Default, T: Send>(
    count: usize,
    min_batch: usize,
    work: impl Fn(&mut B, usize) -> T + Send + Sync,
) -> Vec<T> {
    #[cfg(feature = "rayon")]
    {
        use rayon::prelude::*;
        let indices = (0..count).into_par_iter().with_min_len(min_batch);
        indices.map_init(B::default, work).collect()
    }
    #[cfg(not(feature = "rayon"))]
    {
        let (mut buffer, _) = (B::default(), min_batch);
        (0..count).map(|index| work(&mut buffer, index)).collect()
    }
}
