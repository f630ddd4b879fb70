//! Builds a mesh from the set of its vertices. Vertices, edges and triangles are numbered depth first, which keeps
//! neighbours close in memory. Stored states depend on this numbering.

use rustc_hash::FxHashMap;

use super::grid::{LatticePoint, halves, midpoint};
use super::{BoundaryEdge, Grid, Mesh, TreeNode};

/// The vertices that are not corners of the grid's cells. Each has a provisional index below their number.
pub type Splits = FxHashMap<LatticePoint, u32>;

const NONE: u32 = u32::MAX;

pub struct Builder<'a> {
    splits: &'a Splits,
    /// The final index for each provisional one. The corners of the grid's cells follow the splits.
    vertices: Vec<u32>,
    /// Linked lists of the edges that each vertex has with earlier vertices: the last edge of each vertex, and the
    /// previous one for each edge.
    last_edges: Vec<u32>,
    previous_edges: Vec<u32>,
    mesh: Mesh,
    /// The start, midpoint and end of each boundary edge.
    boundary_points: Vec<[LatticePoint; 3]>,
}

impl<'a> Builder<'a> {
    pub fn build(grid: Grid, splits: &'a Splits) -> Mesh {
        let (vertices, triangles) = (splits.len() + grid.corner_count(), 2 * splits.len() + grid.root_count());
        let mut forest: Vec<TreeNode> = Vec::with_capacity(2 * triangles - grid.root_count());
        forest.resize(grid.root_count(), TreeNode::Triangle(0));
        let mesh = Mesh {
            grid,
            vertices: Vec::with_capacity(vertices),
            edges: Vec::with_capacity(vertices + triangles),
            triangles: Vec::with_capacity(triangles),
            levels: Vec::with_capacity(triangles),
            boundary_edges: Vec::new(),
            periodic_images: Vec::new(),
            forest,
        };
        let mut builder = Builder {
            splits,
            vertices: vec![NONE; vertices],
            last_edges: vec![NONE; vertices],
            previous_edges: Vec::with_capacity(vertices + triangles),
            mesh,
            boundary_points: Vec::new(),
        };
        for root in 0..grid.root_count() {
            let points: [LatticePoint; 3] = grid.root(root);
            builder.descend(root, points, points.map(|point| (splits.len() + grid.corner_index(point)) as u32), 0);
        }
        let Builder { mut mesh, boundary_points, .. } = builder;
        for edge in mesh.triangles.iter_mut().flat_map(|nodes| &mut nodes[3..]) {
            *edge += mesh.vertices.len() as u32;
        }
        if grid.wraps() != [false; 2] {
            mesh.periodic_images = periodic_images(&mesh, &boundary_points);
        }
        mesh
    }

    /// `indices` are the provisional indices of the corners.
    fn descend(&mut self, tree_node: usize, points: [LatticePoint; 3], indices: [u32; 3], level: u8) {
        let Some(&middle) = self.splits.get(&midpoint(points[0], points[1])) else {
            self.mesh.forest[tree_node] = TreeNode::Triangle(self.mesh.triangles.len() as u32);
            return self.add_triangle(points, indices, level);
        };
        let (first, [a, b, c], [first_half, second_half]) = (self.mesh.forest.len(), indices, halves(points));
        self.mesh.forest[tree_node] = TreeNode::Halves(first as u32);
        self.mesh.forest.extend([TreeNode::Triangle(0); 2]);
        self.descend(first, first_half, [c, a, middle], level + 1);
        self.descend(first + 1, second_half, [b, c, middle], level + 1);
    }

    fn add_triangle(&mut self, points: [LatticePoint; 3], indices: [u32; 3], level: u8) {
        let mut nodes: [u32; 6] = [0; 6];
        for corner in 0..3 {
            let vertex: &mut u32 = &mut self.vertices[indices[corner] as usize];
            if *vertex == NONE {
                *vertex = self.mesh.vertices.len() as u32;
                self.mesh.vertices.push(self.mesh.grid.point(points[corner]));
            }
            nodes[corner] = *vertex;
        }
        for (corner, next) in [(0, 1), (1, 2), (2, 0)] {
            let middle: LatticePoint = midpoint(points[corner], points[next]);
            nodes[corner + 3] = self.edge(nodes[corner], nodes[next]);
            if let Some(side) = self.mesh.grid.side_of(middle) {
                self.mesh.boundary_edges.push(BoundaryEdge { side, triangle: self.mesh.triangles.len(), corner });
                self.boundary_points.push([points[corner], middle, points[next]]);
            }
        }
        self.mesh.triangles.push(nodes);
        self.mesh.levels.push(level);
    }

    /// The index of an edge. It is new unless a neighbour has traversed it in the opposite direction.
    #[inline(always)]
    fn edge(&mut self, from: u32, to: u32) -> u32 {
        let last: &mut u32 = &mut self.last_edges[from.max(to) as usize];
        let mut edge: u32 = *last;
        while edge != NONE {
            if self.mesh.edges[edge as usize] == [to, from] {
                return edge;
            }
            edge = self.previous_edges[edge as usize];
        }
        self.previous_edges.push(std::mem::replace(last, self.mesh.edges.len() as u32));
        self.mesh.edges.push([from, to]);
        *last
    }
}

/// The pairs `[image, master]`, from the start, midpoint and end of each boundary edge.
fn periodic_images(mesh: &Mesh, boundary_points: &[[LatticePoint; 3]]) -> Vec<[usize; 2]> {
    let edges = boundary_points.iter().zip(&mesh.boundary_edges);
    let nodes: FxHashMap<LatticePoint, usize> =
        edges.flat_map(|(&points, edge)| points.into_iter().zip(mesh.boundary_nodes(edge))).collect();
    let pairs = nodes.iter().map(|(&point, &node)| [node, nodes[&mesh.grid.periodic_master(point)]]);
    let mut images: Vec<[usize; 2]> = pairs.filter(|[node, master]| node != master).collect();
    images.sort_unstable();
    images
}
