use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn refined_around(grid: Grid, x: f64, y: f64, level: u8) -> Mesh {
    let centre = Point::new(x * grid.size()[0], y * grid.size()[1]);
    let requests = SizeField::new(vec![SizeRequest { centre, radius: 0.05, level }]);
    Mesh::graded(grid, usize::MAX, |triangle| requests.requires_refinement(&grid, triangle)).unwrap()
}

fn leaves(dissection: &Dissection) -> Vec<Vec<u32>> {
    match dissection {
        Dissection::Leaf(triangles) => vec![triangles.clone()],
        Dissection::Split(halves, _) => halves.iter().flat_map(leaves).collect(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn a_graded_mesh_conforms_and_fills_the_box(width in 0.3..3.0, x in 0.0..1.0, y in 0.0..1.0, level in 0u8..9) {
        let mesh = refined_around(Grid::new(width, 1.0, 0.3), x, y, level);
        let mut sharing = vec![0; mesh.node_count()];
        let mut area = 0.0;
        for (triangle, nodes) in mesh.triangles().iter().enumerate() {
            let [a, b, c] = mesh.corner_points(triangle);
            prop_assert!((0.5 * (b - a).perp(&(c - a)) / mesh.area(triangle) - 1.0).abs() < 1e-9);
            area += mesh.area(triangle);
            nodes[3..].iter().for_each(|&edge| sharing[edge as usize] += 1);
        }
        mesh.boundary_edges().iter().for_each(|edge| sharing[mesh.boundary_nodes(edge)[1]] += 1);
        prop_assert!(sharing[mesh.vertices().len()..].iter().all(|&count| count == 2));
        prop_assert!((area - width).abs() < 1e-12);

        let (triangle, weights) = mesh.locate(Point::new(x * width, y)).unwrap();
        prop_assert_eq!(mesh.levels()[triangle], level);
        prop_assert!(weights.iter().all(|&weight| weight > -1e-12));
    }

    #[test]
    fn levels_determine_a_mesh(x in 0.0..1.0, y in 0.0..1.0, index: prop::sample::Index, shift in 1u8..40) {
        let mesh = refined_around(Grid::new(1.5, 1.0, 0.4), x, y, 7);
        let grid = *mesh.grid();
        let mut levels = mesh.levels().to_vec();
        prop_assert_eq!(Mesh::with_levels(grid, &levels), Some(mesh));
        prop_assert!(Mesh::with_levels(grid, &levels[1..]).is_none());
        *index.get_mut(&mut levels) += shift;
        prop_assert!(Mesh::with_levels(grid, &levels).is_none());
    }

    #[test]
    fn an_overlay_pairs_nested_triangles(x in 0.0..1.0, y in 0.0..1.0) {
        let grid = Grid::new(1.5, 1.0, 0.4);
        let meshes = [refined_around(grid, x, y, 7), refined_around(grid, y, x, 6)];
        let mut area = 0.0;
        for pair in overlay(&meshes[0], &meshes[1]) {
            let small = usize::from(meshes[1].area(pair[1]) < meshes[0].area(pair[0]));
            area += meshes[small].area(pair[small]);
            prop_assert_eq!(meshes[1 - small].locate(meshes[small].centre(pair[small])).unwrap().0, pair[1 - small]);
        }
        prop_assert!((area - 1.5).abs() < 1e-12);
    }

    #[test]
    fn a_dissection_holds_each_triangle_once(x in 0.0..1.0, y in 0.0..1.0) {
        let mesh = refined_around(Grid::new(2.0, 1.0, 0.25), x, y, 7);
        let leaves = leaves(&Dissection::new(&mesh, &Vec::from_iter(0..mesh.triangles().len()), 8));
        prop_assert!(leaves.iter().all(|leaf| (1..=8).contains(&leaf.len())));
        let mut all = leaves.concat();
        all.sort();
        prop_assert_eq!(all, (0..mesh.triangles().len() as u32).collect::<Vec<_>>());
    }

    #[test]
    fn a_point_lies_in_the_triangle_that_is_found_for_it(x in 0.0..1.0, y in 0.0..1.0, at in [0u8..=96, 0u8..=96]) {
        let mesh = refined_around(Grid::new(1.5, 1.0, 0.4), x, y, 9);
        for point in [Point::new(x, y), Point::new(1.5 * f64::from(at[0]) / 96.0, f64::from(at[1]) / 96.0)] {
            let (triangle, weights) = mesh.locate(point).unwrap();
            prop_assert!(weights.iter().all(|&weight| weight > -1e-12), "{weights:?}");
            prop_assert!((mesh.point_in(triangle, weights) - point).norm() < 1e-14);
        }
    }

    #[test]
    fn subtrees_are_the_triangles_of_a_coarser_mesh(x in 0.0..1.0, y in 0.0..1.0, level in 0u8..4) {
        let grid = Grid::new(2.0, 1.0, 0.5);
        let fine = Mesh::graded(grid, usize::MAX, |triangle| {
            triangle.level < level || (triangle.level < 9 && (triangle.centre - Point::new(x, y)).norm() < triangle.radius)
        })
        .unwrap();
        let coarse = Mesh::graded(grid, usize::MAX, |triangle| triangle.level < level).unwrap();
        let merged = fine.subtrees(|parent| parent.level >= level);
        prop_assert_eq!(merged.len(), coarse.triangles().len());
        for (subtree, nodes) in merged.iter().zip(coarse.triangles()) {
            let distance = |k: usize| (fine.node(subtree.nodes[k] as usize) - coarse.node(nodes[k] as usize)).norm();
            prop_assert!((0..6).all(|k| distance(k) < 1e-14));
        }
    }
}

#[test]
fn grading_gives_up_at_the_vertex_limit() {
    assert!(Mesh::graded(Grid::new(1.0, 1.0, 0.25), 1000, |_| true).is_none());
}

#[test]
fn the_closest_point_is_that_of_the_nearest_segment() {
    let grid = Grid::new(1.0, 1.0, 0.5).wrapping([true, false]);
    let point = |k: usize| Point::new((0.618 * k as f64).fract(), (0.755 * k as f64).fract());
    for count in [1, 8, 9, 65, 700] {
        // Every tenth segment has no length.
        let ends: Vec<[Point; 2]> =
            (0..count).map(|k| [point(k), point(k).lerp(&point(k + 1), 0.01 * (k % 10) as f64)]).collect();
        let queries: Vec<Point> = (1000..1100).map(point).collect();
        for (query, found) in queries.iter().zip(Segments::new(ends.clone()).unwrap().closest_points(&grid, &queries)) {
            let distance = |[start, end]: [Point; 2], share: f64| {
                grid.shifts().map(|shift| (query + shift - start.lerp(&end, share)).norm()).fold(f64::MAX, f64::min)
            };
            assert!((distance(ends[found.segment], found.share) - found.distance).abs() < 1e-14);
            assert!(
                ends.iter().all(|&ends| (0..=4).all(|k| distance(ends, f64::from(k) / 4.0) > found.distance - 1e-14))
            );
        }
    }
}

#[test]
fn triangles_that_request_their_own_levels_get_the_same_mesh() {
    let grid = Grid::new(1.0, 0.6, 0.3);
    let is_near = |triangle: &Candidate| triangle.level < 8 && (triangle.centre.x - 0.37).abs() < triangle.radius;
    let mesh = Mesh::graded(grid, usize::MAX, is_near).unwrap();
    let requests = LevelField::new(&mesh, mesh.levels());
    assert_eq!(Mesh::graded(grid, usize::MAX, |triangle| requests.requires_refinement(triangle)).unwrap(), mesh);
    assert_eq!(Mesh::graded(grid, usize::MAX, |triangle| mesh.splits(triangle)).unwrap(), mesh);
}

#[test]
fn a_dissection_cuts_a_long_box_across() {
    let mesh = Mesh::graded(Grid::new(4.0, 1.0, 0.5), usize::MAX, |triangle| triangle.level < 4).unwrap();
    let dissection = Dissection::new(&mesh, &Vec::from_iter(0..mesh.triangles().len()), 8);
    let first = leaves(&dissection.halves().unwrap()[0]).concat();
    assert_eq!(2 * first.len(), mesh.triangles().len());
    assert!(first.iter().all(|&triangle| mesh.centre(triangle as usize).x < 2.0));
}
