use super::*;
use crate::lessons::math::{self, Node};

/// The text of a step as a screen reader gets it, with each formula in «».
fn shown(format: u32, text: &str) -> Result<String, SceneError> {
    let lesson = parse(&format!("<!-- format {format} -->\n# T\n## S\n{text}"))?;
    let filled = lesson.steps[0].text.fill(None);
    let marked = |letter: char| match filled.inset(letter) {
        Some(_) => format!("«{}»", filled.plain(&letter.to_string())),
        None => letter.into(),
    };
    Ok(filled.markdown.trim().chars().map(marked).collect())
}

#[test]
fn latex_is_read_as_a_teacher_means_it() {
    for (latex, plain) in [
        (r"\partial_t \varphi = \nabla\cdot(M \nabla\mu)", "∂_tφ = ∇ ⋅ (M∇μ)"),
        (r"\frac12 \frac{W'(\phi)}{\varepsilon}", "1/2 (W′(ϕ))/ε"),
        (r"R^2=R_0^2-2Mt", "R² = R₀² − 2Mt"),
        (r"L \sim t^{1/3}", "L ∼ t^(1/3)"),
        (r"-\sqrt{2}\,\epsilon", "−√2 ϵ"),
        (r"\sqrt[3]{a+b}", "(a + b)^(1/3)"),
        (r"\int_\Omega \left| u \right| \mathrm{d}x", "∫_Ω |u|dx"),
        (r"c_\text{eq} \le c_{\rm in}", "c_eq ≤ c_in"),
        (r"\theta = 45^\circ", "θ = 45°"),
        (r"\mathcal{F}\in\mathbb R", "ℱ ∈ ℝ"),
        (r"\tanh\bigl(x\bigr)", "tanh (x)"),
        (r"\begin{cases} 1 & x>0 \\ 0 & \text{otherwise} \\ \end{cases}", "{1 x > 0; 0 otherwise"),
    ] {
        assert_eq!(math::parse(latex).unwrap().plain(), plain);
    }
    let Node::Row(items) = math::parse("x_i^2").unwrap() else { panic!() };
    assert!(matches!(&items[..], [Node::Scripts { below: Some(_), above: Some(_), .. }]));
}

#[test]
fn a_faulty_formula_is_an_error_in_format_3_and_a_warning_before() {
    for (text, words) in [
        (r"$\nabal u$", r"\nabal: this LaTeX command cannot be typeset; did you mean \nabla?"),
        (r"$\xymatrix{a}$", "“Writing lessons”"),
        (r"$\frac{a}$", r"\frac: an argument is missing"),
        (r"$\frac{a}{b$", "lacks a }"),
        (r"$a}$", "a } too many"),
        (r"$\left( a$", r"lacks a \right"),
        (r"$a^b^c$", "two scripts"),
        (r"$\begin{tabular}\end{tabular}$", "use one of aligned"),
        (r"$\phi and so on", "not closed"),
        (r"$R = {{radus}}$", "did you mean radius?"),
        (&format!("${}x{}$", "{ ".repeat(500), "}".repeat(500)), "nested"),
    ] {
        let text = format!("First line.\nThen {text}");
        let error = shown(3, &text).unwrap_err();
        assert!(error.line() == Some(5) && error.to_string().contains(words), "{error}");
        assert_eq!(shown(2, &text).unwrap(), text);
        assert_eq!(parse(&format!("<!-- format 1 -->\n# T\n## S\n{text}")).unwrap().faults, [error]);
    }
}

#[test]
fn a_dollar_sign_that_begins_no_formula_stays_text() {
    for text in ["It costs 5 $.", "$5 or $6", "US$5-US$6", "5 $ and 6 $ more", r"\$x\$", "`$x$`", "$a\n\nb$", "$$", "$"]
    {
        for format in 1..=3 {
            assert_eq!(shown(format, text).unwrap(), text);
        }
    }
    for text in ["5 $ at t = 1, and 6 $ later", "$HOME/$USER", r"\[1\]"] {
        assert_eq!(shown(2, text).unwrap(), text);
    }
    for (text, expected) in [
        ("$5 for $x$.", "$5 for «x»."),
        ("$a +\nb$ and $ c^2 $", "«a + b» and «c²»"),
        (r"\(a\) \[b\] the $n$th", "«a» «b» the «n»th"),
        (r"$\frac{{a}}{b^{{2}}} = {{0.5 = porosity}}$", "«(a)/(b²) = 0.5»"),
    ] {
        assert_eq!(shown(3, text).unwrap().replace(['(', ')'], ""), expected.replace(['(', ')'], ""));
    }
}

#[test]
fn every_command_that_the_manual_lists_is_known() {
    let table = MANUAL.split("| for | write |").nth(1).unwrap().split("\n\n").next().unwrap();
    let commands: Vec<&str> = table.split('`').skip(1).step_by(2).filter(|code| code.starts_with('\\')).collect();
    assert!(commands.len() > 70);
    for command in commands.into_iter().filter(|command| ![r"\right", r"\end"].contains(command)) {
        let error = math::parse(&format!("{command}{{a}}{{b}}")).err().map(|error| error.to_string());
        assert!(!error.unwrap_or_default().contains("LaTeX command"), "{command}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_latex_is_parsed_or_refused(
        latex in r"([{}^_&()\[\] aφ1'-]|\\(frac|sqrt|left|right|text|bar|rm|mathcal|\\|begin\{cases\}|end\{cases\}|é|)){0,14}"
    ) {
        if let Ok(formula) = math::parse(&latex) {
            prop_assert!(!formula.plain().contains('\\'));
            prop_assert!(math::parse(&format!("\\begin{{aligned}}{latex} \\end{{aligned}}")).is_ok() || latex.ends_with('\\'), "{}", latex);
        }
    }
}
