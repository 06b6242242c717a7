//! The one loop that the `rayon` feature shares among threads.

/// `work` for each of `0..count`, in order. A thread takes at least `least` at a time, and passes
/// `work` a buffer that it reuses.
pub(crate) fn map<B: Default, T: Send>(
    count: usize,
    least: usize,
    work: impl Fn(&mut B, usize) -> T + Send + Sync,
) -> Vec<T> {
    #[cfg(feature = "rayon")]
    {
        use rayon::prelude::*;
        let indices = (0..count).into_par_iter().with_min_len(least);
        indices.map_init(B::default, work).collect()
    }
    #[cfg(not(feature = "rayon"))]
    {
        let (mut buffer, _) = (B::default(), least);
        (0..count).map(|index| work(&mut buffer, index)).collect()
    }
}
