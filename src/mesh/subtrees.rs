//! The ancestors of a mesh's triangles in the bisection forest.

use std::ops::Range;

use super::Mesh;

/// A triangle of the bisection forest, which the mesh may have divided further.
pub struct Subtree {
    /// Its corners and midpoints among the nodes of the mesh, in the order of [`Mesh::triangles`].
    pub nodes: [u32; 6],
    pub level: u8,
    /// The triangles of the mesh that fill it.
    pub triangles: Range<usize>,
}

impl Mesh {
    /// Undoes bisections, from the smallest triangles upwards, for as long as `may_merge` accepts the parent. The result
    /// covers the box in the order of the mesh's triangles, and may have hanging nodes.
    pub fn subtrees(&self, may_merge: impl Fn(&Subtree) -> bool) -> Vec<Subtree> {
        let mut subtrees: Vec<Subtree> = Vec::new();
        // The level of each first half whose sibling is not complete yet, and whether that half is a single subtree.
        let mut waiting: Vec<(u8, bool)> = Vec::new();
        for (triangle, (&nodes, &level)) in self.triangles.iter().zip(&self.levels).enumerate() {
            subtrees.push(Subtree { nodes, level, triangles: triangle..triangle + 1 });
            let (mut level, mut is_single) = (level, true);
            while let Some((_, is_first_single)) = waiting.pop_if(|first| first.0 == level) {
                let parent = subtrees.last_chunk().filter(|_| is_single && is_first_single).map(parent_of);
                let parent: Option<Subtree> = parent.filter(&may_merge);
                (level, is_single) = (level - 1, parent.is_some());
                if let Some(parent) = parent {
                    subtrees.truncate(subtrees.len() - 2);
                    subtrees.push(parent);
                }
            }
            waiting.extend((level > 0).then_some((level, is_single)));
        }
        subtrees
    }
}

/// The halves of the triangle [a, b, c] are [c, a, m] and [b, c, m], where m is the midpoint of a and b.
fn parent_of([first, second]: &[Subtree; 2]) -> Subtree {
    let ([c, a, ab, ca, ..], [b, _, _, bc, ..]) = (first.nodes, second.nodes);
    Subtree {
        nodes: [a, b, c, ab, bc, ca],
        level: first.level - 1,
        triangles: first.triangles.start..second.triangles.end,
    }
}
