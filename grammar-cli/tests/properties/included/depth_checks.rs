// The assertions of the program that `deep_values` generates.

/// A sentence `prefix opening^n center closing^n suffix`, for any `n`.
type Pump = [&'static str; 5];

/// Parses each of `pumps` as deeply as `parse` accepts it, on a small stack, and runs every trait on the value.
fn check_deep_values<T>(grammar: &'static str, pumps: &'static [Pump], parse: fn(&str) -> Result<T, synchset::Errors>, walk: fn(&mut T))
where
    T: Clone + std::fmt::Debug + std::hash::Hash + Ord + serde::Serialize + serde::de::DeserializeOwned + 'static,
{
    let check = move || {
        for pump @ [prefix, opening, center, closing, suffix] in pumps {
            // A stack overflow aborts without a message.
            eprintln!("{pump:?}\n{grammar}");
            let parse_repeated = |count: usize| {
                let result = parse(&[prefix, &*opening.repeat(count), center, &*closing.repeat(count), suffix].concat());
                // `TooLarge` is the step limit of GLR, which a conflict at each level of a right recursion reaches.
                let limits = [synchset::ErrorKind::TooDeep, synchset::ErrorKind::TooLarge];
                result.map_err(|errors| assert!(limits.contains(&errors[0].kind()), "{errors}")).ok()
            };
            let mut value = [20_000, 255, 127, 63].into_iter().find_map(parse_repeated).unwrap();
            walk(&mut value);
            let clone = value.clone();
            assert!(clone == value && clone <= value && clone.cmp(&value).is_eq());
            let hasher = std::hash::RandomState::new();
            let [left, right] = [&clone, &value].map(|value| (std::hash::BuildHasher::hash_one(&hasher, value), format!("{value:?}")));
            assert!(left == right);
            serde_json::from_value::<T>(serde_json::to_value(&value).unwrap()).unwrap();
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}
