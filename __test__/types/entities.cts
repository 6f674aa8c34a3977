// Entities that refer to each other, as an ORM's do.

export interface User {
  id: number
  email: string
  name: string
  joined: Date
  profile?: { ssn: string; age: number }
  org: Org
  manager?: User
  posts: Post[]
  comments: Comment[]
}

export interface Post {
  id: number
  title: string
  author: User
  org: Org
  comments: Comment[]
}

export interface Comment {
  id: number
  body: string
  author: User
  post: Post
}

export interface Org {
  id: number
  name: string
  owner: User
  members: User[]
}
