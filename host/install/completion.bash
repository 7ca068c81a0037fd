# The words come from hnbgwctl itself: from its tables, and from the running gateway.
_hnbgwctl() {
	local word
	COMPREPLY=()
	while IFS= read -r word; do
		printf -v word %q "$word" # a cell chooses its own identity
		COMPREPLY+=("$word")
	done < <("$1" --complete "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _hnbgwctl hnbgwctl
