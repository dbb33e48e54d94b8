package main

import (
	"fmt"
	"strings"
)

type Stack[T any] struct{ items []T }

func (s *Stack[T]) Push(item T) {
	s.items = append(s.items, item)
}

func main() {
	words := Stack[string]{}
	for _, word := range strings.Fields("a b" +
		" c") {
		if word != "b" {
			words.Push(word)
		}
	}
	fmt.Println(len(words.items))
}
